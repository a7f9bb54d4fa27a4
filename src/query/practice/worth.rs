//! Solves a draft, and keeps it if the solution has enough in it and fits on a page.

use rustc_hash::FxHashSet;

use super::drafts::Draft;
use crate::query::working::rules_by_line;
use crate::query::{Command, Layout, Library, Request};
use crate::report::{Report, Status};
use crate::syntax::Term;

pub const FEWEST_RULES: usize = 3;
const MOST_STEPS: usize = 13;
const MOST_NODES: usize = 22;
/// The longest line of a solution, and the most digits of a number in it.
const LONGEST_LINE: usize = 130;
const MOST_DIGITS: usize = 3;

/// How many different constructs with parts a term has.
pub fn constructs(term: &Term) -> usize {
    let compound = term.subterms().filter(|part| !part.children().is_empty());
    compound.filter_map(Term::ctor).collect::<FxHashSet<_>>().len()
}

fn is_small(line: &str) -> bool {
    line.chars().count() <= LONGEST_LINE
        && line.split(|own: char| !own.is_ascii_digit()).all(|run| run.len() <= MOST_DIGITS)
}

fn fits(working: &Report) -> bool {
    let lines = rules_by_line(working);
    let rules: FxHashSet<&String> = lines.iter().copied().flatten().filter(|rule| !rule.is_empty()).collect();
    let most = if working.derivation.is_some() { MOST_NODES } else { MOST_STEPS };
    let steps = working.steps.iter().flatten().map(|step| &step.term);
    let nodes = working.derivation.iter().flat_map(|derivation| &derivation.nodes).map(|node| &node.conclusion);
    let equations = working.unification.iter().flat_map(|own| &own.steps).map(|step| &step.on);
    rules.len() >= FEWEST_RULES
        && (FEWEST_RULES..=most).contains(&lines.len())
        && steps.chain(nodes).chain(equations).all(|line| is_small(line))
}

/// A problem that is solved by rules. Unless it `is_soluble`, its program has no type or its equations no unifier.
pub fn solved(library: &Library, request: Request, is_soluble: bool) -> Option<Draft> {
    // Whether a term is canonical takes one rule, so it is measured by the derivation of its type.
    let command = if request.command == Command::Canonical { Command::Type } else { request.command };
    let working = library.working(&Request { command, ..request.clone() }, None);
    let is_as_wanted = match working.status {
        Status::Ok => is_soluble,
        Status::TypeError | Status::NoUnifier => !is_soluble,
        _ => false,
    };
    if !is_as_wanted || !working.warnings.is_empty() || !fits(&working) {
        return None;
    }
    let is_result = matches!(request.command, Command::Run | Command::Denote);
    let show = request.show.or((request.command == Command::Type).then_some(Layout::Tree));
    let answer = library.answer(&Request { show, ..request.clone() });
    let is_decided = !matches!(answer.status, Status::Limit | Status::SyntaxError);
    // An element such as `⌊(⊥, ⊥)⌋` is no term, so an answer could not be marked.
    let is_term = answer.value.as_ref().is_none_or(|value| !value.starts_with('⌊'));
    (is_decided && is_term).then(|| Draft { request, working: is_result.then_some(working), answer })
}

/// A term whose conventions hide several pairs of parentheses.
pub fn grouped(library: &Library, request: Request) -> Option<Draft> {
    let answer = library.answer(&request);
    let hidden =
        answer.term.as_ref()?.matches('(').count().saturating_sub(request.programs.concat().matches('(').count());
    (hidden >= FEWEST_RULES).then_some(Draft { request, working: None, answer })
}
