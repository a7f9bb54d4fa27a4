//! Holds one rule to a line and to the lines below it: each call of the rule is met by reading the next of them.

use super::Checker;
use super::fit::{Fitting, is_met};
use super::flaw::{Fit, Flaw};
use super::script::{Node, Said};
use crate::rules::core::Action;
use crate::rules::interpreter::Request;
use crate::rules::judgement::Terms;
use crate::rules::matcher::Slots;
use crate::rules::rule::{Claim, Rule};
use crate::rules::unifier::Miss;
use crate::syntax::{Span, Symbol, Term};

/// A rule that fits a line.
pub struct Fitted<'a> {
    pub rule: &'a Rule,
    pub slots: Slots,
    /// Each premise as the rule writes it, with its line if it has one.
    pub premises: Vec<(&'a Claim, Option<usize>)>,
}

/// A line with those below it.
struct Lines<'n> {
    nodes: &'n [Node],
    said: &'n Said,
    written: &'n [usize],
    /// For each premise, its line. A `?` has none.
    lines: Vec<Option<usize>>,
    /// How many premises the rule has here.
    needed: usize,
    /// Whether the line's result is not known yet.
    is_unsettled: bool,
}

fn count(premises: usize) -> String {
    match premises {
        0 => "no premise".to_owned(),
        1 => "1 premise".to_owned(),
        _ => format!("{premises} premises"),
    }
}

impl<'a> Checker<'a> {
    /// `hats` gives the type that a variable has from earlier lines.
    pub fn fit(
        &mut self,
        rule: &'a Rule,
        nodes: &[Node],
        said: &Said,
        written: &[usize],
        hats: &dyn Fn(&Slots) -> Vec<(Symbol, Term)>,
    ) -> Fit<Fitted<'a>> {
        self.start_afresh();
        self.expect(&said.outputs);
        // The premises that only repeat what the judgement requires may be derived, and need not be.
        let clause = if written.is_empty() { &rule.clause } else { &rule.whole };
        let mut fitting = self.enter(rule, clause, &said.goal)?;
        self.solver.matcher.hats.extend(hats(&fitting.using.state.slots));
        let needed = self.count_premises(&fitting, written.len());
        let mut lines: Vec<_> = written.iter().map(|&line| nodes[line].said.as_ref().map(|_| line)).collect();
        // One `?` stands for as many premises as are lacking, and a result that is not known yet waits for the last ones.
        let is_unsettled = said.is_open && !said.outputs.iter().all(Term::is_ground);
        if let Some(gap) = lines.iter().position(Option::is_none).or(is_unsettled.then_some(lines.len())) {
            lines.splice(gap..gap, vec![None; needed.saturating_sub(lines.len())]);
        }
        let lines = Lines { nodes, said, written, lines, needed, is_unsettled };
        let (mut premises, mut furthest) = (Vec::new(), None::<((usize, usize), Flaw)>);
        loop {
            premises.truncate(fitting.using.state.met);
            let flaw = match self.read_premises(&mut fitting, &lines, &mut premises) {
                Ok(()) => return Ok(Fitted { rule, slots: fitting.using.state.slots, premises }),
                Err(limit @ Flaw::Limit(_)) => return Err(limit),
                Err(flaw) => flaw,
            };
            let reached = (fitting.using.state.met, fitting.using.state.at);
            let best = furthest.filter(|(earlier, _)| *earlier >= reached).unwrap_or((reached, flaw));
            if !self.backtrack(&mut fitting) {
                return Err(best.1);
            }
            furthest = Some(best);
        }
    }

    /// A rule with `for each` is run once with no line, to see how many premises it has for this conclusion.
    fn count_premises(&mut self, fitting: &Fitting<'a>, written: usize) -> usize {
        let clause = fitting.using.clause;
        if !clause.steps.iter().any(|step| matches!(step.action, Action::Each { .. })) {
            return self.language.shown_calls(clause).count();
        }
        let (mut trial, mut calls) = (fitting.clone(), 0);
        let before = (self.solver.matcher.unifier.clone(), self.undecided);
        let count = loop {
            match self.proceed(&mut trial) {
                Ok(Request::Call(goal)) => self.leave_open(&mut trial, &goal),
                Ok(_) => break calls,
                Err(_) => break written.max(calls),
            }
            calls += 1;
        };
        (self.solver.matcher.unifier, self.undecided) = before;
        self.solver.matcher.choices.get_or_insert_default().new_names.clear();
        count
    }

    /// Follows one way through the rule.
    fn read_premises(
        &mut self,
        fitting: &mut Fitting<'a>,
        lines: &Lines,
        premises: &mut Vec<(&'a Claim, Option<usize>)>,
    ) -> Fit<()> {
        let (rule, said) = (fitting.rule, lines.said);
        // The premise that was read last, with what was known before it.
        let mut last: Option<(&Claim, Slots, &Said, Span)> = None;
        let outputs = loop {
            let goal = match self.proceed(fitting) {
                Ok(Request::Call(goal)) => goal,
                Ok(Request::Return(outputs)) => break Some(outputs),
                Ok(_) => break None,
                Err(Miss::Undecided) => return Ok(()),
                Err(miss) => return Err(self.missed(fitting, miss, last, said)),
            };
            let Some(claim) = self.claim_at(fitting) else { return Ok(()) };
            let before = fitting.using.state.slots.clone();
            let Some(&line) = lines.lines.get(fitting.using.state.met) else {
                let (lacking, all) = (self.wanted(claim, &before)?, count(lines.needed.max(premises.len() + 1)));
                return Err(Flaw::of(rule, format!("has {all}, and `{lacking}` is missing below this line")));
            };
            premises.push((claim, line));
            let Some((own, span)) =
                line.and_then(|at| Some((lines.nodes[at].said.as_ref()?, lines.nodes[at].line.span)))
            else {
                self.undecided = true;
                fitting.using.state.met += 1;
                self.leave_open(fitting, &goal);
                last = None;
                continue;
            };
            if !self.asks(&goal, own)? {
                return Err(self.differs(rule, "the premise", claim, &before, own).in_premise(span));
            }
            fitting.using.state.met += 1;
            if own.error.is_some() {
                break None;
            }
            fitting.using.state.resume(own.outputs.clone());
            last = Some((claim, before, own, span));
        };
        self.conclude(fitting, lines, outputs)
    }

    fn missed(
        &mut self,
        fitting: &mut Fitting<'a>,
        miss: Miss,
        last: Option<(&Claim, Slots, &Said, Span)>,
        said: &Said,
    ) -> Flaw {
        let (rule, clause, at) = (fitting.rule, fitting.using.clause, fitting.using.state.at);
        match last {
            _ if !miss.is_certain() => self.flaw(fitting, miss),
            Some((claim, before, own, span)) if self.language.compared_call(clause, at).is_some() => {
                self.differs(rule, "the premise", claim, &before, own).in_premise(span)
            }
            _ if clause.steps[at].source.part == Some(rule.premises.len()) => {
                self.differs(rule, "the conclusion", &rule.conclusion, &fitting.using.state.slots, said)
            }
            _ => self.flaw(fitting, miss),
        }
    }

    /// Compares what the rule gives, which is an error if there are no `outputs`, with what the line says.
    fn conclude(&mut self, fitting: &mut Fitting<'a>, lines: &Lines, outputs: Option<Terms>) -> Fit<()> {
        let (rule, said, taken) = (fitting.rule, lines.said, fitting.using.state.met);
        if let Some(&extra) = lines.written.get(taken) {
            let flaw = Flaw::of(rule, format!("needs {} here, but has {}", count(taken), lines.written.len()));
            return Err(flaw.in_premise(lines.nodes[extra].line.span));
        }
        match (outputs, &said.error) {
            (None, None) if !lines.is_unsettled => {
                return Err(Flaw::of(rule, format!("gives an error here, but `{}` is written", self.show(said)?)));
            }
            (Some(_), Some(_)) if !lines.lines.contains(&None) => return Err(Flaw::of(rule, "gives no error here")),
            (Some(outputs), None) => {
                let (known, parts) =
                    (self.solver.matcher.unifier.clone(), &self.language.judgement(said.goal.judgement).outputs);
                if !is_met(self.unite_all(parts, &outputs, &said.outputs))? {
                    self.solver.matcher.unifier = known;
                    return Err(self.differs(rule, "the conclusion", &rule.conclusion, &self.given(fitting), said));
                }
            }
            _ => {}
        }
        match self.catch_up(fitting) {
            Ok(()) => self.new_names(rule, said),
            Err(miss) => Err(self.missed(fitting, miss, None, said)),
        }
    }

    /// The values of the rule's metavariables, but for those that only its conclusion's outputs invent.
    fn given(&self, fitting: &Fitting) -> Slots {
        let mut slots = fitting.using.state.slots.clone();
        for meta in &fitting.using.clause.invented {
            slots[usize::from(meta.slot)].take_if(|value| matches!(self.resolve(value), Term::Unknown(..)));
        }
        slots
    }

    /// The names that the line takes for `X new` differ from each other, and from those of its goal.
    fn new_names(&mut self, rule: &Rule, said: &Said) -> Fit<()> {
        let chosen = self.solver.matcher.choices.iter().flat_map(|choices| &choices.new_names);
        let names: Vec<Symbol> = chosen.filter_map(|name| self.resolve(name).as_symbol()).collect();
        for (at, &name) in names.iter().enumerate() {
            let is_used =
                said.goal.inputs.iter().any(|input| self.language.grammar.mentions(&self.resolve(input), name));
            if is_used || names[..at].contains(&name) || self.made.contains(&name) {
                return Err(Flaw::of(rule, format!("needs a new name, but `{name}` is in use")));
            }
        }
        self.making = names;
        Ok(())
    }
}
