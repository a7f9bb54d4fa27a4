//! Holds `check` to every derivation and trace of the book.

use crate::query::{Command, Layout, Library, Request};
use crate::report::{Report, Status};
use crate::{Fuel, embedded, examples, render::text};

/// What a command printed, as a request to check it.
pub struct Printed {
    /// The chapter and line of the example.
    pub source: String,
    pub request: Request,
    /// Whether it is a whole derivation or trace, and not what a failed search left.
    pub is_whole: bool,
}

/// The derivation or trace of each example. One that the book only runs is left out if it is long.
pub fn printed(library: &Library) -> Vec<Printed> {
    let mut all = Vec::<Printed>::new();
    for (chapter, _) in embedded::whole_chapters() {
        for (example, section) in
            chapter.examples.iter().flat_map(|own| own.sections.iter().map(move |each| (own, each)))
        {
            let mut request = examples::request(example, section).expect("the section is a request");
            let Some(language) = request.language.as_ref().and_then(|name| library.language(name).ok()) else {
                continue;
            };
            match request.command {
                Command::Run => {
                    let has_steps = language.asks.steps.is_some();
                    request.command = if has_steps { Command::Steps } else { Command::Derive };
                    (request.limits.fuel, request.limits.output, request.engine) = (Fuel::Units(300), 10_000, None);
                }
                Command::Ask if !request.all => {}
                Command::Type | Command::Steps | Command::Derive | Command::Canonical => {}
                _ => continue,
            }
            if request.command != Command::Steps || request.show.is_some() {
                request.show = Some(Layout::Outline);
            }
            let report = library.answer(&request);
            if report.status == Status::Limit || report.derivation.is_none() && report.start.is_none() {
                continue;
            }
            // `ask` also takes an equation, and may leave a part open. No written derivation does either.
            let is_equation = |name: &String| {
                language.rules.iter().any(|rule| rule.name == *name && language.is_function(rule.conclusion.judgement))
            };
            let mut nodes = report.derivation.iter().flat_map(|own| &own.nodes);
            if request.command == Command::Ask
                && nodes.any(|node| is_equation(&node.rule) || node.conclusion.contains('?'))
            {
                continue;
            }
            let is_derived = |derivation: &crate::report::Derivation| derivation.nodes[0].state == Default::default();
            let is_whole = report.derivation.as_ref().is_none_or(is_derived);
            let request = Request {
                command: Command::Check,
                programs: vec![text::plain(&report)],
                show: None,
                is: None,
                ..request
            };
            let request = Request { limits: Default::default(), ..request };
            if all.last().is_none_or(|last| last.request != request) {
                all.push(Printed { source: format!("{}:{}", chapter.path, section.line), request, is_whole });
            }
        }
    }
    all
}

#[test]
fn every_derivation_and_trace_of_the_book_passes_and_no_failed_search_does() {
    let library = Library::builtin();
    let all = printed(&library);
    let fault = |Printed { source, request, is_whole }: &Printed| {
        let report = library.answer(request);
        let is_right = match is_whole {
            true => report.status == Status::Ok && report.warnings.is_empty(),
            false => matches!(report.status, Status::Unfinished | Status::Refuted),
        };
        (!is_right).then(|| format!("{source}\n{}{}", request.programs[0], text::plain(&report)))
    };
    let faults: Vec<String> = all.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{} of {} went wrong:\n{}", faults.len(), all.len(), faults.join("\n"));
    assert!(all.iter().filter(|printed| printed.is_whole).count() > 200);
}

/// The line with its rule, or one number, truth value or type, changed.
fn corrupted(line: &str, rules: &[&str], may_change_terms: bool, random: &mut fastrand::Rng) -> Option<String> {
    let (head, label) = line.split_at(line.find("  where ").map_or(line, |at| &line[..at]).rfind("  ")?);
    if !label.starts_with("  (") && !label.starts_with("  [") {
        return None;
    }
    if !may_change_terms || random.u8(..3) == 0 {
        let other = rules[random.usize(..rules.len())];
        return (!label[3..].starts_with(other)).then(|| format!("{head}  ({other})"));
    }
    let mut words: Vec<String> = Vec::new();
    for character in head.chars() {
        let is_part = |character: char| character.is_alphanumeric() || character == '@';
        match words.last_mut() {
            Some(word) if is_part(character) && word.ends_with(is_part) => word.push(character),
            _ => words.push(character.into()),
        }
    }
    let other = |word: &str| match word {
        "true" => Some("false".to_owned()),
        "false" => Some("true".to_owned()),
        "int" if head.contains('⊢') => Some("bool".to_owned()),
        "bool" if head.contains('⊢') => Some("int".to_owned()),
        _ => word.parse::<u32>().ok().map(|number| format!("{number}1")),
    };
    let (at, new) = random
        .choice(words.iter().enumerate().filter_map(|(at, word)| Some((at, other(word)?))).collect::<Vec<_>>())?;
    words[at] = new;
    Some(words.concat() + label)
}

#[test]
fn a_corrupted_node_is_caught_there_or_at_its_parent() {
    let (library, mut random) = (Library::builtin(), fastrand::Rng::with_seed(4));
    let mut all = printed(&library);
    // A variant may be broken so that two of its rules fit one line.
    all.retain(|own| {
        own.is_whole
            && own.request.programs[0].len() < 3000
            && own.request.language.iter().all(|name| !name.contains('-'))
    });
    let mut caught = 0;
    while caught < 600 {
        let Printed { source, request, .. } = &all[random.usize(..all.len())];
        let language = library.language(request.language.as_ref().unwrap()).unwrap();
        let rules: Vec<&str> = language.rules.iter().map(|rule| rule.name.as_str()).collect();
        let mut lines: Vec<&str> = request.programs[0].lines().collect();
        let at = random.usize(..lines.len());
        // Other terms in the root may make a correct derivation about something else.
        let Some(wrong) = corrupted(lines[at], &rules, at > 0, &mut random) else { continue };
        let indent = |line: &str| line.len() - line.trim_start().len();
        let parent = lines[..at].iter().rposition(|above| indent(above) < indent(lines[at]));
        lines[at] = &wrong;
        let Report { status, error, .. } =
            library.answer(&Request { programs: vec![lines.join("\n")], ..request.clone() });
        let line = error.as_ref().and_then(|error| error.place.as_ref()).map(|place| place.line - 1);
        let is_caught = status == Status::Refuted && (line == Some(at) || line == parent)
            || status == Status::SyntaxError && line == Some(at);
        assert!(is_caught, "{source}, line {}: {status:?} {error:?}\n{}", at + 1, lines.join("\n"));
        caught += 1;
    }
}
