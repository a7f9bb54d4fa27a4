//! A chapter's text with its includes in place, and where each of its lines is really written.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use pulldown_cmark::Options;

/// The Markdown that mdbook reads. Smart punctuation is left off, since it only changes how the text is shown.
pub const OPTIONS: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_FOOTNOTES)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_TASKLISTS)
    .union(Options::ENABLE_HEADING_ATTRIBUTES)
    .union(Options::ENABLE_DEFINITION_LIST)
    .union(Options::ENABLE_GFM);

/// A line of a file, counted from 1.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    pub file: Arc<str>,
    pub line: usize,
}

impl fmt::Display for Origin {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}:{}", self.file, self.line)
    }
}

/// The origins of a text's lines from `first` on. A chapter that includes nothing needs none.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Origins {
    pub first: usize,
    pub lines: Vec<Origin>,
}

impl Origins {
    pub fn get(&self, line: usize) -> Option<&Origin> {
        self.lines.get(line.checked_sub(self.first)?)
    }

    /// Where a line of the chapter at `path` is written.
    pub fn place(&self, path: &str, line: usize) -> Origin {
        self.get(line).cloned().unwrap_or_else(|| Origin { file: path.into(), line })
    }

    /// Those of these lines alone.
    pub fn part(&self, lines: RangeInclusive<usize>) -> Origins {
        if self.lines.is_empty() {
            return Origins::default();
        }
        Origins { first: *lines.start(), lines: lines.filter_map(|line| self.get(line).cloned()).collect() }
    }
}

/// A chapter as Markdown is to read it.
#[derive(Clone, Debug)]
pub struct Source {
    /// The path that messages show.
    pub path: String,
    pub text: String,
    pub origins: Origins,
    /// The lines that begin with a directive whose backslash was taken off, and which is only to be shown.
    pub escaped: Vec<usize>,
    /// What `{{#title}}` calls the page.
    pub title: Option<String>,
    pub options: Options,
}

impl Source {
    /// A text that includes nothing.
    pub fn plain(path: &str, text: &str) -> Source {
        Source {
            path: path.to_owned(),
            text: text.to_owned(),
            origins: Origins::default(),
            escaped: Vec::new(),
            title: None,
            options: OPTIONS,
        }
    }

    pub fn place(&self, line: usize) -> Origin {
        self.origins.place(&self.path, line)
    }

    /// Whether some of its lines are written in `file`.
    pub fn draws_on(&self, file: &str) -> bool {
        self.path == file || self.origins.lines.iter().any(|origin| *origin.file == *file)
    }
}

/// `text` with every line ending turned into a line feed.
pub fn with_line_feeds(text: String) -> String {
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}
