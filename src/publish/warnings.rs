//! Hears what mdbook reports through `tracing`, and finds the line that a warning is about.

use std::fmt::Debug;
use std::sync::{Arc, Mutex, PoisonError};

use pulldown_cmark::{Event, Parser};
use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Level, Metadata, Subscriber};

use super::edition::Page;
use crate::chapter::Source;

#[derive(Default)]
pub struct Heard {
    pub warnings: Vec<String>,
    /// mdbook goes on after these, with part of the book or of its settings left out.
    pub errors: Vec<String>,
}

/// Does `work`, and tells what mdbook said meanwhile, each thing once.
pub fn hear<T>(work: impl FnOnce() -> T) -> (T, Heard) {
    let heard = Arc::new(Mutex::new(Heard::default()));
    let result = tracing::subscriber::with_default(Listener(Arc::clone(&heard)), work);
    (result, std::mem::take(&mut *heard.lock().unwrap_or_else(PoisonError::into_inner)))
}

struct Listener(Arc<Mutex<Heard>>);

impl Subscriber for Listener {
    fn enabled(&self, metadata: &Metadata) -> bool {
        metadata.is_event() && *metadata.level() <= Level::WARN
    }

    fn event(&self, event: &tracing::Event) {
        let mut message = String::new();
        event.record(&mut |_: &Field, value: &dyn Debug| message += &format!("{value:?}"));
        let mut heard = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let list = if *event.metadata().level() == Level::ERROR { &mut heard.errors } else { &mut heard.warnings };
        if !list.contains(&message) {
            list.push(message);
        }
    }

    // No span is enabled.
    fn new_span(&self, _: &Attributes) -> Id {
        Id::from_u64(1)
    }

    fn record(&self, _: &Id, _: &Record) {}

    fn record_follows_from(&self, _: &Id, _: &Id) {}

    fn enter(&self, _: &Id) {}

    fn exit(&self, _: &Id) {}
}

/// `warning` after the file that it is about, and after the line too if it is about a tag that has no partner.
pub fn placed(warning: &str, pages: &[Page]) -> String {
    let is_named = |page: &&Page| warning.contains(&format!("`{}`", page.path.display()));
    let Some(Page { source, .. }) = pages.iter().find(is_named) else { return warning.to_owned() };
    let tag = warning.split('`').nth(1).and_then(|tag| tag.strip_prefix('<')?.strip_suffix('>'));
    match tag.and_then(|tag| unpaired(source, tag)) {
        Some(line) => format!("{}: {warning}", source.place(line)),
        None => format!("{}: {warning}", source.path),
    }
}

/// The line of the first `tag`, such as `details` or `/details`, that has no partner.
fn unpaired(source: &Source, tag: &str) -> Option<usize> {
    let (name, mut open, mut stray) = (tag.trim_start_matches('/'), Vec::new(), Vec::new());
    for (event, range) in Parser::new_ext(&source.text, source.options).into_offset_iter() {
        let (Event::Html(html) | Event::InlineHtml(html)) = event else { continue };
        for piece in html.split('<').skip(1) {
            let word = piece.split(|character: char| character == '>' || character.is_whitespace()).next()?;
            if word.eq_ignore_ascii_case(name) {
                open.push(range.start);
            } else if word.strip_prefix('/').is_some_and(|word| word.eq_ignore_ascii_case(name)) && open.pop().is_none()
            {
                stray.push(range.start);
            }
        }
    }
    let offset = if tag.starts_with('/') { stray.first() } else { open.first() };
    Some(source.text[..*offset?].matches('\n').count() + 1)
}
