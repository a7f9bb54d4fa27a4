//! The `rules` command, and what the book needs to know about definitions: their productions, and the rules in use.

use super::session::Session;
use super::stop::Asked;
use super::{Command, Layout, Library, Request};
use crate::chapter::{Chapter, Definition};
use crate::limits::Fuel;
use crate::report::{Derivation, RuleText, Sheet, SortText, State};
use crate::rules::Rule;
use crate::sorting::Sorting;
use crate::syntax::{Grammar, SortId, Statement};

/// An example that needs more than this is not traced to see which rules it uses.
const TRACING_FUEL: u64 = 20_000;

fn sort_text(grammar: &Grammar, id: SortId) -> SortText {
    let sort = grammar.sort(id);
    let noun = if sort.noun.starts_with('`') { String::new() } else { sort.noun.clone() };
    SortText { names: sort.names.iter().map(ToString::to_string).collect(), noun, productions: sort.written.clone() }
}

impl Session<'_> {
    pub(super) fn sheet(&mut self) -> Asked<()> {
        let (language, grammar, only) = (self.language, &self.language.grammar, &self.request.only);
        let mut wanted = Vec::new();
        for name in only {
            wanted.push(&language.rule_named(name).ok_or_else(|| self.lacks(&format!("rule `{name}`")))?.name);
        }
        let mut rules: Vec<&Rule> =
            language.rules.iter().filter(|rule| only.is_empty() || wanted.contains(&&rule.name)).collect();
        rules.order_by_key(|rule| rule.conclusion.judgement.0);
        let text = |rule: &Rule| {
            let mut premises: Vec<String> = rule.written.iter().map(|part| part.text.clone()).collect();
            RuleText {
                name: rule.name.clone(),
                judgement: language.judgement(rule.conclusion.judgement).name.clone(),
                conclusion: premises.pop().unwrap_or_default(),
                premises,
                language: rule.language.clone(),
                file: rule.bar.file.to_string(),
                line: rule.bar.line,
                equation: language.is_function(rule.conclusion.judgement),
            }
        };
        let declared = || grammar.sort_ids().filter(|&id| !grammar.sort(id).is_generated);
        self.report.sheet = Some(Sheet {
            title: language.title.clone(),
            metavariables: declared().flat_map(|id| &grammar.sort(id).names).map(ToString::to_string).collect(),
            keywords: grammar.keywords(),
            grammar: declared().filter(|_| only.is_empty()).map(|id| sort_text(grammar, id)).collect(),
            rules: rules.into_iter().map(text).collect(),
            ..Sheet::default()
        });
        Ok(())
    }
}

impl Library {
    /// What a `syntax` block adds to the typeset grammar.
    pub(crate) fn productions(&self, chapter: &Chapter, definition: &Definition) -> Vec<SortText> {
        let Ok(language) = self.language(&definition.language) else { return Vec::new() };
        let statements = Statement::all(&chapter.path.as_str().into(), definition);
        let text = |(names, productions): (Vec<String>, Vec<String>)| {
            let (_, sort) = language.grammar.metavariable(&names[0])?;
            Some(SortText { names, productions, ..sort_text(&language.grammar, sort) })
        };
        statements.iter().filter_map(Statement::typeset).filter_map(text).collect()
    }

    /// The rules in the derivations behind a request's answer, each after the language that states it.
    pub(crate) fn rules_used(&self, request: &Request) -> Vec<(String, String)> {
        let Some(language) = request.language.as_ref().and_then(|name| self.language(name).ok()) else {
            return Vec::new();
        };
        let commands = match request.command {
            Command::Run | Command::Steps | Command::Derive if !request.unchecked => {
                &[request.command, Command::Type][..]
            }
            Command::Run | Command::Steps | Command::Derive | Command::Type | Command::Canonical => &[request.command],
            Command::Ask | Command::Denote => &[request.command],
            Command::Graph => &[Command::Steps],
            _ => &[],
        };
        // A path through a graph often never ends, and its first steps show its rules.
        let fuel = if request.command == Command::Graph { TRACING_FUEL / 20 } else { TRACING_FUEL };
        let mut names: Vec<String> = Vec::new();
        for &command in commands {
            let mut request = Request { command, show: Some(Layout::Outline), all: false, ..request.clone() };
            request.limits.fuel = Fuel::Units(fuel);
            request.engine = (command == Command::Denote).then_some(super::Engine::Rules);
            let report = self.answer(&request);
            let steps = report.steps.iter().flatten().map(|step| &step.derivation);
            let nodes =
                steps.chain([&report.derivation]).flatten().flat_map(|derivation: &Derivation| &derivation.nodes);
            names.extend(report.equations.iter().cloned());
            names.extend(nodes.filter(|node| node.state == State::Derived).map(|node| node.rule.clone()));
            names.extend(
                report
                    .error
                    .filter(|_| report.status == crate::report::Status::RuntimeError)
                    .and_then(|error| error.rule),
            );
        }
        let used = language.rules.iter().filter(|rule| names.contains(&rule.name));
        used.map(|rule| (rule.language.clone(), rule.name.clone())).collect()
    }
}
