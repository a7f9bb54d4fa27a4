//! Runs the examples of a chapter and compares what they print with what the chapter says.

mod bless;
#[cfg(test)]
mod coverage;
mod failure;
mod golden;
mod proofs;
pub mod questions;
mod rewrite;

pub use self::proofs::{proof_blocks, unproved};
pub use failure::describe;
pub use golden::run_golden;
pub use rewrite::blessed;

use crate::chapter::{Example, Section, UNIFY};
use crate::flags::{Invocation, QUESTIONS, Question, Source, programs_of};
use crate::query::{Command, Engine, Library, Request};
use crate::render::{self, Format, text};
use crate::report::{Place, Report, Status};

/// What became of one section.
#[derive(Clone, Debug)]
pub struct Outcome<'a> {
    pub section: &'a Section,
    pub report: Report,
    /// What the command printed, in the form of an expectation.
    pub actual: String,
    pub verdict: Verdict,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Verdict {
    Passed,
    /// The expectation is empty, or differs in presentation only, so `--bless` may rewrite it.
    Stale,
    /// The expectation states this part of the answer, and states it otherwise.
    Contradicted(&'static str),
    /// The section has no answer to compare, for this reason.
    Broken(String),
}

/// The request that a section makes.
pub fn request(example: &Example, section: &Section) -> Result<Request, String> {
    Ok(invocation(example, section)?.request)
}

/// The same, with the format that it asks for.
pub fn invocation(example: &Example, section: &Section) -> Result<Invocation, String> {
    let words = shlex::split(&section.command).ok_or("a quotation on this line is never closed")?;
    let (name, flags) = words.split_first().ok_or("this line names no command")?;
    let question = Question::named(name).ok_or_else(|| {
        let names: Vec<_> = QUESTIONS.iter().map(|question| question.name).collect();
        format!("`{name}` is not a command that an example can ask; those are {}", names.join(", "))
    })?;
    let mut invocation = question.read(flags)?;
    if !invocation.specs.is_empty() {
        return Err("an example loads no file; put the definitions in a chapter".to_owned());
    }
    let request = &mut invocation.request;
    // The program of `prove` is a proof, and it may have none.
    let has_proof = request.command == Command::Prove && !example.program.is_empty();
    let wanted = programs_of(request.command) + request.programs.len().max(usize::from(has_proof));
    if invocation.sources.len() + request.programs.len() < wanted {
        request.programs.push(example.program.clone());
    } else if wanted > 0 && !example.program.is_empty() {
        return Err(format!("`{name}` has a program too many: the example's own counts as the first"));
    }
    for source in &invocation.sources {
        match source {
            Source::Text(program) => request.programs.push(program.clone()),
            Source::File(word) => return Err(format!("`{}` is no flag; quote a value with spaces", word.display())),
        }
    }
    if request.programs.len() != wanted {
        return Err(format!("`{name}` reads {wanted} program(s); give a second with -e"));
    }
    if example.language != UNIFY || request.command == Command::Theorems {
        request.language.get_or_insert_with(|| example.language.clone());
    }
    Ok(invocation)
}

/// Runs each section of `example`.
pub fn check<'a>(library: &Library, example: &'a Example) -> Vec<Outcome<'a>> {
    example.sections.iter().map(|section| check_section(library, example, section)).collect()
}

fn check_section<'a>(library: &Library, example: &Example, section: &'a Section) -> Outcome<'a> {
    let Invocation { request, format, standalone, .. } = match invocation(example, section) {
        Ok(invocation) => invocation,
        Err(reason) => {
            let verdict = Verdict::Broken(reason);
            return Outcome { section, report: Report::default(), actual: String::new(), verdict };
        }
    };
    let mut report = library.answer(&request);
    render::fit_outline(&mut report, request.limits.output);
    if format.is_typeset() {
        library.tokenise(&mut report);
    }
    let actual = tidied(&format.render(&report, standalone));
    let expected = tidied(&section.expected);
    let verdict = if blames_a_chapter(library, &report) {
        Verdict::Broken(format!("the language's definition is wrong\n{actual}"))
    } else if let Some(reason) = disagreement(library, &request, &report) {
        Verdict::Broken(reason)
    } else if actual == expected || states_the_value_alone(&report, &expected) {
        Verdict::Passed
    } else if format == Format::Text {
        bless::contradiction(&expected, &actual, &report).map_or(Verdict::Stale, Verdict::Contradicted)
    } else {
        Verdict::Stale
    };
    let verdict = match verdict {
        Verdict::Passed | Verdict::Stale => {
            questions::fault(library, section, &request, &report).map_or(verdict, Verdict::Broken)
        }
        _ => verdict,
    };
    Outcome { section, report, actual, verdict }
}

/// Editors trim the ends of lines, so those do not count.
fn tidied(text: &str) -> String {
    text.trim_end().lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
}

fn blames_a_chapter(library: &Library, report: &Report) -> bool {
    let place = report.error.as_ref().and_then(|error| error.place.as_ref());
    let Some(Place { file: Some(file), line, .. }) = place else { return false };
    report.status == Status::SyntaxError
        && library.blocks().any(|(chapter, ..)| chapter.path == *file || chapter.defines_at(file, *line))
}

/// An example about a value need not list the store that the run leaves behind.
fn states_the_value_alone(report: &Report, expected: &str) -> bool {
    let quiet = report.output.is_empty() && report.warnings.is_empty();
    report.command == Command::Run && report.status == Status::Ok && quiet && report.value.as_deref() == Some(expected)
}

/// How the rules differ from the interpreter that gave `report`. A limit on either side decides nothing.
fn disagreement(library: &Library, request: &Request, report: &Report) -> Option<String> {
    let has_equations = |name: &String| library.language(name).is_ok_and(|language| !language.asks.denote.is_empty());
    let has_two = request.command == Command::Run
        || request.command == Command::Denote && request.language.as_ref().is_some_and(has_equations);
    if !has_two || report.status == Status::Limit {
        return None;
    }
    let by_rules = request.engine == Some(Engine::Rules);
    let other = library.answer(&Request { engine: (!by_rules).then_some(Engine::Rules), ..request.clone() });
    let same = (report.status, &report.value, &report.store, &report.output)
        == (other.status, &other.value, &other.store, &other.output)
        // A table with a summary has cells that reached a limit.
        && (report.table == other.table || report.summary.is_some() || other.summary.is_some());
    let (rules, fast) = if by_rules { (report, &other) } else { (&other, report) };
    (!same && other.status != Status::Limit).then(|| {
        let (rules, fast) = (text::plain(rules), text::plain(fast));
        format!("the engines disagree\n--engine rules gives\n{rules}--engine fast gives\n{}", fast.trim_end())
    })
}
