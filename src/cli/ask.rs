//! Asks one question: reads its programs, gets the report and writes it.

use std::io::{self, IsTerminal};
use std::path::Path;
use std::time::{Duration, Instant};

use super::Refusal;
use super::console::Console;
use super::load::Languages;
use super::progress::Progress;
use crate::chapter::UNIFY;
use crate::disk::{TextFile, with_line_feeds};
use crate::flags::{Invocation, Source, programs_of};
use crate::limits::Limit;
use crate::query::{Command, Library, Request};
use crate::render::text::{self, Style};
use crate::render::{self, Format, json};
use crate::report::{Report, Status, Step, Theorem};

const STANDARD_INPUT: &str = "-";

pub fn run(mut invocation: Invocation, console: &mut Console) -> Result<u8, Refusal> {
    let is_picture = matches!(invocation.format, Format::Dot | Format::Svg);
    let is_graph = invocation.request.command == Command::Graph && !invocation.request.count;
    let is_drawn = invocation.request.draw && invocation.format == Format::Svg;
    if is_picture && !is_graph && !is_drawn {
        let advice = "--format dot and svg go with `graph`, without --count; svg also goes with --draw";
        return Err(Refusal::Usage(advice.to_owned()));
    }
    if invocation.standalone && matches!(invocation.format, Format::Text | Format::Json) {
        return Err(Refusal::Usage("--standalone needs --format latex, typst or html".to_owned()));
    }
    let mut languages = Languages::load(&invocation.specs, invocation.request.limits.source)?;
    if let Some(fault) = languages.first_fault() {
        return Err(Refusal::Definition(Box::new(fault)));
    }
    let programs = read_programs(&invocation)?;
    invocation.request.programs.extend(programs);
    let Request { command, language, kind, .. } = &invocation.request;
    if kind.unwrap_or(*command) != Command::Unify && (*command, language.as_deref()) != (Command::Theorems, Some(UNIFY))
    {
        let language = languages.choose(invocation.request.language.as_deref(), &files(&invocation))?;
        invocation.request.language = Some(language);
    }
    let report = answer(&languages.library, &invocation, console);
    // The process is about to end, and taking the languages apart would be a part of a short run's time.
    std::mem::forget(languages);
    // A reader that has seen enough of a trace is no reason to fail.
    Ok(if console.is_closed() && report.status == Status::Limit { 0 } else { report.status.exit_code() })
}

fn files(invocation: &Invocation) -> Vec<&Path> {
    let paths = invocation.sources.iter().filter_map(|source| match source {
        Source::File(path) => Some(path.as_path()),
        Source::Text(_) => None,
    });
    paths.filter(|path| *path != STANDARD_INPUT).collect()
}

fn read_programs(Invocation { request, sources, .. }: &Invocation) -> Result<Vec<String>, Refusal> {
    let piped = [Source::File(STANDARD_INPUT.into())];
    let wanted = programs_of(request.command);
    let sources = if sources.is_empty() && wanted == 1 && !io::stdin().is_terminal() { &piped[..] } else { sources };
    if sources.len() != wanted {
        let programs = if wanted == 1 { "one program," } else { "two programs, each" };
        let found = sources.len();
        return Err(Refusal::Usage(format!("give {programs} as a file, as - or with -e TEXT; found {found}")));
    }
    if sources.iter().filter(|source| piped.contains(source)).count() > 1 {
        return Err(Refusal::Usage("standard input holds only one program".to_owned()));
    }
    let limit = request.limits.source;
    let read = |source: &Source| {
        Ok(with_line_feeds(match source {
            Source::Text(text) => text.trim_start_matches('\u{feff}').to_owned(),
            Source::File(path) if path == STANDARD_INPUT => {
                TextFile::read(Path::new("standard input"), io::stdin(), limit)?.text
            }
            Source::File(path) => TextFile::open(path, limit)?.text,
        }))
    };
    sources.iter().map(read).collect()
}

/// Answers the invocation's request and prints the report. A trace is printed as it grows, and a theorem
/// as its search ends.
pub fn answer(library: &Library, invocation: &Invocation, console: &mut Console) -> Report {
    let Invocation { request, format, standalone, .. } = invocation;
    let streams = request.command == Command::Steps && matches!(format, Format::Text | Format::Json);
    let progress = Progress::start(streams && console.terminal);
    let mut trace = Trace { invocation, entries: 0, bytes: 0, flushed: None };
    let lists_theorems = request.command == Command::Theorems && *format == Format::Text;
    let mut report = if streams {
        let mut sink = |step: &Step| progress.may_go_on().and_then(|()| trace.print(step, console));
        library.answer_live(request, Some(progress.watch()), Some(&mut sink))
    } else if lists_theorems && let Some(language) = &request.language {
        let mut sink = |theorem: &Theorem, names: &[&str]| {
            progress.finish();
            console.print(&text::theorem(theorem, names));
            console.flush();
        };
        library.search_live(request, language, Some(progress.watch()), &mut sink)
    } else {
        library.answer_live(request, Some(progress.watch()), None)
    };
    progress.finish();
    let file = files(invocation).first().filter(|_| request.programs.len() == 1).map(|path| path.display().to_string());
    let style = Style { colour: console.colour(), file: file.as_deref() };
    if *format != Format::Json {
        render::fit_outline(&mut report, request.limits.output);
        console.complain(&text::warnings(&report));
    }
    if format.is_typeset() {
        library.tokenise(&mut report);
    }
    match format {
        Format::Text if lists_theorems => console.print(&text::verdict(&report, style)),
        Format::Text => console.print(&text::answer(&report, style)),
        Format::Json if trace.entries > 0 => {
            (report.start, report.steps) = (None, None);
            console.print(&json::render(&report).replacen('{', "],", 1));
            console.print("\n");
        }
        Format::Json => console.print(&format.render(&report, false)),
        Format::Latex | Format::Typst | Format::Html | Format::Dot | Format::Svg => {
            let document = format.render(&report, *standalone);
            console.print(&document);
            for warning in format.warnings(&document) {
                console.complain(&format!("warning: {warning}\n"));
            }
            // A picture states no failure, and in a document that is sent to a file it would go unseen.
            if report.error.is_some() && (!console.terminal || matches!(format, Format::Dot | Format::Svg)) {
                console.complain(&text::verdict(&report, style));
            }
        }
    }
    report
}

/// The part of a trace that has been printed. In JSON it leaves the report and its `steps` open.
struct Trace<'a> {
    invocation: &'a Invocation,
    entries: usize,
    bytes: usize,
    flushed: Option<Instant>,
}

impl Trace<'_> {
    fn print(&mut self, step: &Step, console: &mut Console) -> Result<(), Limit> {
        let request = &self.invocation.request;
        let limit = request.limits.output;
        let text = match (self.invocation.format, self.entries) {
            (Format::Json, 0) => format!("{{\"start\":{},\"steps\":[", json::step(step)),
            (Format::Json, 1) => json::step(step),
            (Format::Json, _) => format!(",{}", json::step(step)),
            _ if step.derivation.as_ref().is_some_and(|tree| tree.indentation() > limit) => {
                return Err(Limit::Output(limit));
            }
            _ => text::step(step, request.show),
        };
        self.bytes += text.len();
        if self.bytes > limit {
            return Err(Limit::Output(limit));
        }
        self.entries += 1;
        console.print(&text);
        if self.flushed.is_none_or(|last| last.elapsed() > Duration::from_millis(50)) {
            console.flush();
            self.flushed = Some(Instant::now());
        }
        if console.is_closed() { Err(Limit::Interrupted) } else { Ok(()) }
    }
}
