//! Prints the parts of a draft. Each unknown keeps one name, made from the metavariable that it first stood for.

use super::Draft;
use crate::limits::Limit;
use crate::rules::display::Display;
use crate::rules::elaborate::computes;
use crate::rules::letters::{Style, letter};
use crate::rules::rule::Premise;
use crate::sorting::Sorting;
use crate::syntax::computed::ANY;
use crate::syntax::{Meta, SortKind, Symbol, Term};

/// An output that a rule computes.
pub struct Computed {
    pub formula: String,
    pub value: String,
    /// Whether the value is an unknown, which the formula will fill in. Otherwise the formula must come to it.
    pub is_open: bool,
}

impl<'a> Draft<'a> {
    pub fn display(&self, limit: usize) -> Display<'a> {
        let mut display = Display::new(self.language, limit);
        self.inform(&mut display);
        display
    }

    /// Makes a display read unknowns as this draft does.
    pub fn inform(&self, display: &mut Display) {
        display.unifier.clone_from(&self.unifier);
        display.printer.unknowns.clone_from(&self.names);
    }

    pub fn brief(&self) -> Display<'a> {
        Display { brief: true, ..self.display(usize::MAX) }
    }

    /// The unknowns that have a name and no value, with their names, the oldest first.
    pub fn named_unknowns(&self) -> impl Iterator<Item = (&Term, &String)> {
        self.named.iter().filter_map(|unknown| match unknown {
            Term::Unknown(id, _) => Some((unknown, self.names.get(id)?)),
            _ => None,
        })
    }

    /// Names the unknowns that a choice at a line has brought in.
    pub(super) fn name_unknowns(&mut self, line: usize) {
        // One that was narrowed to a smaller sort is the same unknown to a reader.
        for unknown in std::mem::take(&mut self.named) {
            let (Term::Unknown(old, _), now @ Term::Unknown(id, _)) = (&unknown, self.unifier.walk(&unknown)) else {
                continue;
            };
            if let Some(name) = self.names.get(old).filter(|_| old == id || !self.names.contains_key(id)) {
                self.names.insert(*id, name.clone());
                self.named.push(now.clone());
            }
        }
        for at in self.branch(line) {
            self.name_metavariables(at);
        }
        for at in self.branch(0) {
            let judgement = self.language.judgement(self.lines[at].goal.judgement);
            for (part, output) in judgement.outputs.iter().zip(self.lines[at].outputs.clone()) {
                self.name(&output, part.name.as_str(), Style::Plain);
            }
            let listed = self.named.len();
            for (part, term) in judgement.inputs.iter().zip(self.lines[at].goal.inputs.clone()) {
                self.name(&term, part.name.as_str(), Style::Primed);
            }
            for unknown in self.unifier.unknowns(self.lines[at].goal.inputs.iter().chain(&self.lines[at].outputs)) {
                let Term::Unknown(_, sort) = unknown else { continue };
                let names = [sort, self.language.subject_sort(self.lines[at].goal.judgement)]
                    .map(|own| &self.language.grammar.sort(own).names);
                self.name(&unknown, names.into_iter().flatten().next().map_or("", |name| name.as_str()), Style::Plain);
            }
            let is_computed = |unknown: &Term| matches!(unknown, Term::Unknown(_, ANY));
            let new = self.named.split_off(listed);
            self.named.extend(new.into_iter().filter(|unknown| !is_computed(unknown)));
        }
    }

    /// Several metavariables with one letter are told apart by numbers.
    fn name_metavariables(&mut self, line: usize) {
        let (Some(rule), slots) = (self.lines[line].rule, self.lines[line].slots.clone()) else { return };
        let mut unnamed: Vec<(Meta, &Term)> = Vec::new();
        for meta in rule.checked().iter().flat_map(Premise::terms).chain(&rule.conclusion.outputs).flat_map(Term::metas)
        {
            let Some(Some(value)) = slots.get(usize::from(meta.slot)) else { continue };
            let is_new = matches!(self.unifier.walk(value), Term::Unknown(id, _) if !self.names.contains_key(id));
            if is_new && unnamed.iter().all(|(other, _)| *other != meta) {
                unnamed.push((meta, value));
            }
        }
        for (meta, value) in &unnamed {
            let name = meta.name.as_str();
            let has_sibling =
                unnamed.iter().any(|(other, _)| other != meta && letter(other.name.as_str()) == letter(name));
            let is_variable = self.language.grammar.sort(meta.sort).kind == SortKind::Variable;
            self.name(value, name, Style::of(is_variable, has_sibling));
        }
    }

    fn name(&mut self, term: &Term, like: &str, style: Style) {
        if let unknown @ Term::Unknown(id, _) = self.unifier.walk(term)
            && !self.names.contains_key(id)
        {
            self.names.insert(*id, self.taken.like(like, style));
            self.named.push(unknown.clone());
        }
    }

    /// Whether the programs in the open goals use a name, as they may once a rule has made a new one.
    pub fn uses(&self, name: Symbol) -> bool {
        let lines = self.open_goals().into_iter().map(|line| &self.lines[line]);
        let root = self.lines[0].outputs.iter();
        let mut pending: Vec<Term> =
            lines.flat_map(|line| &line.goal.inputs).chain(root).map(|term| self.resolve(term)).collect();
        while let Some(term) = pending.pop() {
            for part in term.shared_subterms() {
                if part.as_symbol().is_some_and(|own| own.as_str() == name.as_str()) {
                    return true;
                }
                let entries = part.as_map().map(|map| map.entries()).unwrap_or_default();
                pending.extend(entries.into_iter().flat_map(|(key, value)| [key.clone(), value.clone()]));
            }
        }
        false
    }

    /// Whether an input of a line is a form that cannot be computed yet.
    pub fn awaits_input(&self, line: usize) -> bool {
        let Some((parent, call)) = self.lines[line].parent.zip(self.lines[line].call) else { return false };
        let Some(steps) = self.lines[parent].rule.map(|rule| &rule.clause.steps) else { return false };
        let mut tasks = self.waiting.iter().filter(|task| task.line == parent && task.state.at < call);
        tasks.any(|task| steps[task.state.at].source.part == steps[call].source.part)
    }

    /// The judgement of a line. An input that cannot be computed yet is shown as its rule writes it.
    pub fn judgement(&self, display: &mut Display, line: usize) -> Result<String, Limit> {
        let own = &self.lines[line];
        if self.awaits_input(line)
            && let Some(written) = self.as_written(display, line)?
        {
            return Ok(written);
        }
        match &own.error {
            Some(message) => display.error(own.goal.judgement, &self.goal(line).inputs, message),
            None => {
                let outputs: Vec<Term> = own.outputs.iter().map(|output| self.resolve(output)).collect();
                display.judgement(own.goal.judgement, &self.goal(line).inputs, &outputs)
            }
        }
    }

    /// A premise whose rule computes an input, before that is done.
    pub fn as_written(&self, display: &mut Display, line: usize) -> Result<Option<String>, Limit> {
        let own = &self.lines[line];
        let claim = own.parent.zip(own.call).and_then(|(parent, call)| {
            let claim = self.lines[parent].rule?.clause.steps[call].source.premise.as_deref()?.claim()?;
            claim.inputs.iter().any(computes).then_some((claim, &self.lines[parent].slots))
        });
        let Some((claim, slots)) = claim else { return Ok(None) };
        let inputs: Vec<Term> = claim.inputs.iter().map(|input| display.fill(input, slots, false)).collect();
        display.judgement(own.goal.judgement, &inputs, &own.outputs).map(Some)
    }

    /// The side conditions of a line's rule, but for those after a premise that gave an error.
    pub fn conditions(&self, display: &mut Display, line: usize) -> Result<Vec<String>, Limit> {
        let own = &self.lines[line];
        let (Some(rule), mut shown) = (own.rule, Vec::new()) else { return Ok(Vec::new()) };
        let mut premises = own.premises.iter();
        for premise in rule.checked() {
            if !premise.has_derivations() {
                shown.push(display.premise(premise, &own.slots)?);
            } else if premises.next().is_some_and(|&premise| self.lines[premise].error.is_some()) {
                break;
            }
        }
        Ok(shown)
    }

    /// The outputs that a line's rule computes.
    pub fn results(&self, display: &mut Display, line: usize) -> Result<Vec<Computed>, Limit> {
        let own = &self.lines[line];
        let patterns = own.rule.map_or(&[][..], |rule| &rule.conclusion.outputs);
        let mut results = Vec::new();
        for (pattern, output) in patterns.iter().zip(&own.outputs).filter(|(pattern, _)| computes(pattern)) {
            let formula = display.term(&display.fill(pattern, &own.slots, false))?;
            let is_open = matches!(self.unifier.walk(output), Term::Unknown(..));
            results.push(Computed { formula, value: display.term(output)?, is_open });
        }
        Ok(results)
    }

    /// The same, if they still wait for a premise.
    pub fn awaited(&self, display: &mut Display, line: usize) -> Result<Vec<Computed>, Limit> {
        let Some(rule) = self.lines[line].rule else { return Ok(Vec::new()) };
        let mut steps =
            self.waiting.iter().filter(|task| task.line == line).map(|task| &rule.clause.steps[task.state.at]);
        if steps.any(|step| step.source.part == Some(rule.premises.len())) {
            self.results(display, line)
        } else {
            Ok(Vec::new())
        }
    }

    /// What is left to meet, from left to right: the open goals, and the tests that wait for them.
    pub fn left_to_meet(&self, display: &mut Display) -> Result<Vec<String>, Limit> {
        let (mut pending, mut items) = (vec![(0, 0)], Vec::new());
        while let Some((line, met)) = pending.pop() {
            let own = &self.lines[line];
            let Some(rule) = own.rule else {
                items.push(self.judgement(display, line)?);
                continue;
            };
            let tasks = self.waiting.iter().filter(|task| task.line == line && task.state.met == met);
            let mut sources: Vec<_> = tasks.map(|task| &rule.clause.steps[task.state.at].source).collect();
            sources.order_by_key(|source| source.part);
            sources.dedup_by_key(|source| source.part);
            for premise in sources.iter().filter_map(|source| source.premise.as_deref()) {
                if !premise.has_derivations() {
                    items.push(display.premise(premise, &own.slots)?);
                }
            }
            match own.premises.get(met) {
                Some(&premise) => pending.extend([(line, met + 1), (premise, 0)]),
                None => {
                    let tests = self.awaited(display, line)?.into_iter().filter(|result| !result.is_open);
                    items.extend(tests.map(|test| format!("{} = {}", test.formula, test.value)));
                }
            }
        }
        Ok(items)
    }
}
