//! Goal-oriented derivations. A finished search is replayed from its root, always on the leftmost goal, and each result
//! stays an unknown until the line that finds it.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::{Budget, Limit};
use crate::report::{Bindings, GoalLine};
use crate::rules::{
    Action, Attempt, Claim, Display, Failure, Goal, Matcher, Names, Premise, ProofId, Reason, Rule, Slots, Solver,
    Style, Terms, Verdict, letter,
};
use crate::syntax::{Meta, Program, SortKind, Symbol, Term, computed};

/// About what a line or a goal takes in a report, besides its text.
const ITEM_BYTES: usize = 24;

/// What the search made of a goal.
#[derive(Clone, Copy)]
enum Fate {
    Derived(ProofId),
    /// It is at this position of the failure's trail.
    Failed(usize),
    /// Its inputs have no value, its outputs are not those needed, or the search never reached it.
    Unmet,
}

/// An entry in the list of goals.
enum Open<'s> {
    /// `computes` says that an input is a substitution or the like, which is carried out on a line of its own.
    Judgement { claim: Claim, fate: Fate, computes: bool },
    /// `found` holds the values that the search gave to the rule's metavariables, if the condition held.
    Condition { premise: &'s Premise, slots: Slots, found: Option<&'s Slots> },
    /// A result that the premises before it will determine, and that must have a given form.
    Equality(Deferred),
    /// The error that a rule concludes once its premises are met.
    Error(&'s str),
}

/// A result that is written in terms of the results of premises.
struct Deferred {
    wanted: Term,
    formula: Term,
    value: Option<Term>,
}

/// A rule as the search used it.
struct Use<'s> {
    rule: &'s Rule,
    slots: &'s Slots,
    premises: &'s [ProofId],
    outputs: Option<&'s [Term]>,
    /// The premise at which it failed, and that premise's fate.
    stop: Option<(usize, Fate)>,
}

struct Replay<'s, 'a, 'd> {
    solver: &'s Solver<'a>,
    trail: Vec<(&'s Failure, Option<&'s Attempt>)>,
    display: &'s mut Display<'d>,
    names: Names,
    /// The highest unknown so far. Those above the solver's own are the replay's.
    unknowns: u32,
    /// The leftmost goal is last.
    goals: Vec<Open<'s>>,
    /// Each is computed when only this many goals are left.
    deferred: Vec<(usize, Deferred)>,
    lines: Vec<GoalLine>,
}

pub fn lines(display: &mut Display, solver: &Solver, goal: &Goal, verdict: &Verdict) -> Result<Vec<GoalLine>, Limit> {
    let (fate, trail) = match verdict {
        Ok(answer) => (answer.proof.map_or(Fate::Unmet, Fate::Derived), Vec::new()),
        Err(failure) => (Fate::Failed(0), solver.trail(*failure)),
    };
    let (names, unknowns, (goals, deferred, lines)) = (
        Names::apart_from(goal, display.printer.abbreviations.values().copied()),
        solver.matcher.unknowns,
        Default::default(),
    );
    let mut replay = Replay { solver, trail, display, names, unknowns, goals, deferred, lines };
    let parts = &solver.language.judgement(goal.judgement).outputs;
    let outputs = parts.iter().map(|part| replay.fresh(part.name.as_str(), Style::Plain)).collect();
    let claim = Claim { judgement: goal.judgement, inputs: goal.inputs.clone(), outputs };
    replay.goals.push(Open::Judgement { claim, fate, computes: false });
    replay.write(GoalLine::default())?;
    while let Some(first) = replay.goals.pop() {
        if let Some(end) = replay.resolve(first)? {
            if let Some(last) = replay.lines.last_mut() {
                last.note = Some(last.note.take().map_or(end.clone(), |note| format!("{note}; {end}")));
            }
            break;
        }
    }
    // The result that follows the lines is written out in full.
    replay.display.printer.abbreviations.clear();
    Ok(replay.lines)
}

/// The program's definitions of compound terms, but for those whose name also means something else.
pub fn abbreviations(program: &Program) -> FxHashMap<Term, Symbol> {
    let mut taken: FxHashSet<Symbol> = program.term.shared_subterms().filter_map(Term::as_symbol).collect();
    let latest = program.definitions.iter().rev().filter(|(name, term)| taken.insert(*name) && term.size() > 1);
    latest.map(|(name, term)| (term.clone(), *name)).collect()
}

/// Whether the rule's premises are the same few for every goal. If not, they are shown as the search met them.
fn is_plain(rule: &Rule) -> bool {
    let has_context = rule.terms().flat_map(Term::subterms).any(|part| part.ctor() == Some(computed::PLUG));
    let gathers =
        rule.clause.steps.iter().any(|step| matches!(step.action, Action::Gather { .. } | Action::Each { .. }));
    rule.clause.families.is_empty() && !has_context && !gathers
}

impl<'s> Replay<'s, '_, '_> {
    /// Takes one step on the leftmost goal, or says why the derivation ends there.
    fn resolve(&mut self, first: Open<'s>) -> Result<Option<String>, Limit> {
        let mut line = GoalLine { arrow: "↖".to_owned(), ..GoalLine::default() };
        let ends = |reason: &str| Ok(Some(reason.to_owned()));
        match first {
            Open::Judgement { fate: Fate::Unmet, .. } => return ends("the first goal cannot be met"),
            Open::Judgement { mut claim, fate, computes: true } => {
                claim.inputs = self.goal(fate).map_or(claim.inputs, |goal| goal.inputs.clone());
                self.goals.push(Open::Judgement { claim, fate, computes: false });
                line.arrow = "=".to_owned();
            }
            Open::Judgement { fate: Fate::Failed(at), .. } if self.trail[at].0.repeated => {
                return ends("the same goal again");
            }
            Open::Judgement { claim, fate, .. } => {
                let Some(used) = self.rule_use(fate) else { return ends("no rule applies to the first goal") };
                line.rule = Some(used.rule.name.clone());
                for (wanted, value) in claim.inputs.iter().zip(self.goal(fate).map_or(&[][..], |goal| &goal.inputs)) {
                    self.learn(wanted, value, &mut line.unifier)?;
                }
                self.apply(&used, &claim.outputs, &mut line.unifier)?;
            }
            Open::Condition { found: None, .. } | Open::Equality(Deferred { value: None, .. }) => {
                return ends("the first goal is false");
            }
            Open::Condition { premise, slots, found: Some(found) } => {
                for slot in premise.terms().flat_map(Term::metas).map(|meta| usize::from(meta.slot)) {
                    if let (Some(wanted), Some(value)) = (&slots[slot], &found[slot]) {
                        self.learn(wanted, value, &mut line.unifier)?;
                    }
                }
            }
            Open::Equality(Deferred { wanted, value: Some(value), .. }) => {
                self.learn(&wanted, &value, &mut line.unifier)?;
            }
            Open::Error(message) => return ends(&format!("error: {message}")),
        }
        line.note = self.settle()?;
        self.write(line).map(|()| None)
    }

    fn goal(&self, fate: Fate) -> Option<&'s Goal> {
        match fate {
            Fate::Derived(id) => Some(&self.solver.proof(id).goal),
            Fate::Failed(at) => Some(&self.trail[at].0.goal),
            Fate::Unmet => None,
        }
    }

    fn rule_use(&self, fate: Fate) -> Option<Use<'s>> {
        let language = self.solver.language;
        match fate {
            Fate::Derived(id) => {
                let proof = self.solver.proof(id);
                let (slots, premises, outputs) = (&proof.slots, &proof.premises, proof.outcome.values());
                Some(Use { rule: language.rule(proof.rule), slots, premises, outputs, stop: None })
            }
            Fate::Failed(at) => {
                let Attempt { rule, slots, premises, at: premise, reason, .. } = self.trail[at].1?;
                let goes_on = matches!(reason, Reason::Premise(_)) && at + 1 < self.trail.len();
                let stop = Some((*premise, if goes_on { Fate::Failed(at + 1) } else { Fate::Unmet }));
                Some(Use { rule: language.rule(*rule), slots, premises, outputs: None, stop })
            }
            Fate::Unmet => None,
        }
    }

    /// Unifies the rule's conclusion with a goal that wants these outputs, and makes its premises the next goals.
    fn apply(&mut self, used: &Use<'s>, wanted: &[Term], unifier: &mut Bindings) -> Result<(), Limit> {
        let (rule, mut slots) = (used.rule, vec![None; used.slots.len()]);
        for meta in rule.conclusion.inputs.iter().flat_map(Term::metas) {
            slots[usize::from(meta.slot)].clone_from(&used.slots[usize::from(meta.slot)]);
        }
        if !is_plain(rule) {
            slots.clone_from(used.slots);
        }
        // A result that the rule only hands on keeps the name that the goal gave it.
        let mut results = Vec::new();
        for (position, (pattern, wanted)) in rule.conclusion.outputs.iter().zip(wanted).enumerate() {
            match pattern.as_meta().map(|meta| &mut slots[usize::from(meta.slot)]) {
                Some(slot @ None) if !rule.checked().is_empty() => *slot = Some(wanted.clone()),
                _ => results.push((pattern, wanted, used.outputs.map(|outputs| &outputs[position]))),
            }
        }
        self.name_the_rest(rule, &mut slots);
        let mut equalities = Vec::new();
        for (pattern, wanted, value) in results {
            let formula = self.display.fill(pattern, &slots, false);
            let deferred = Deferred { wanted: wanted.clone(), formula, value: value.cloned() };
            match value {
                Some(value) if self.unknowns_of(&deferred.formula).is_empty() => self.learn(wanted, value, unifier)?,
                _ if matches!(self.display.unifier.walk(wanted), Term::Unknown(..)) => {
                    unifier.0.push((self.display.term(wanted)?, self.display.term(&deferred.formula)?));
                    self.deferred.push((self.goals.len(), deferred));
                }
                _ => equalities.push(Open::Equality(deferred)),
            }
        }
        self.goals.extend(equalities.into_iter().rev().chain(rule.error.as_deref().map(Open::Error)));
        let premises = self.premises(used, &slots);
        self.goals.extend(premises.into_iter().rev());
        Ok(())
    }

    fn premises(&self, used: &Use<'s>, slots: &Slots) -> Vec<Open<'s>> {
        if !is_plain(used.rule) {
            let open = |fate: Fate| {
                let (goal, outputs) =
                    (self.goal(fate)?, self.rule_use(fate).and_then(|own| own.outputs).unwrap_or_default());
                let claim = Claim { judgement: goal.judgement, inputs: goal.inputs.clone(), outputs: outputs.into() };
                Some(Open::Judgement { claim, fate, computes: false })
            };
            return used
                .premises
                .iter()
                .copied()
                .map(Fate::Derived)
                .chain(used.stop.map(|own| own.1))
                .filter_map(open)
                .collect();
        }
        let mut proofs = used.premises.iter().copied().map(Fate::Derived);
        let fill = |patterns: &Terms| patterns.iter().map(|pattern| self.display.fill(pattern, slots, false)).collect();
        let open = |(at, premise): (usize, &'s Premise)| {
            let stopped = used.stop.filter(|&(stop, _)| stop <= at).map(|(_, fate)| fate);
            let Some(Claim { judgement, inputs, outputs }) = premise.claim() else {
                let found = stopped.is_none().then_some(used.slots);
                return Open::Condition { premise, slots: slots.clone(), found };
            };
            Open::Judgement {
                claim: Claim { judgement: *judgement, inputs: fill(inputs), outputs: fill(outputs) },
                fate: stopped.or_else(|| proofs.next()).unwrap_or(Fate::Unmet),
                computes: inputs.iter().flat_map(Term::subterms).filter_map(Term::ctor).any(computed::is_computed),
            }
        };
        used.rule.checked().iter().enumerate().map(open).collect()
    }

    /// Gives an unknown to each metavariable that has no value. Several with one letter are told apart by numbers.
    fn name_the_rest(&mut self, rule: &Rule, slots: &mut Slots) {
        let mut rest: Vec<Meta> = Vec::new();
        for meta in rule.checked().iter().flat_map(Premise::terms).chain(&rule.conclusion.outputs).flat_map(Term::metas)
        {
            if slots[usize::from(meta.slot)].is_none() && !rest.contains(&meta) {
                rest.push(meta);
            }
        }
        for meta in &rest {
            let name = meta.name.as_str();
            let is_sibling = |other: &Meta| other != meta && letter(other.name.as_str()) == letter(name);
            let is_variable = self.solver.language.grammar.sort(meta.sort).kind == SortKind::Variable;
            let style = Style::of(is_variable, rest.iter().any(is_sibling));
            slots[usize::from(meta.slot)] = Some(self.fresh(name, style));
        }
    }

    fn fresh(&mut self, like: &str, style: Style) -> Term {
        let name = self.names.like(like, style);
        self.unknowns += 1;
        self.display.printer.unknowns.insert(self.unknowns, name);
        Term::Unknown(self.unknowns, computed::ANY)
    }

    /// The replay's unknowns that are still in a term, from left to right.
    fn unknowns_of(&self, term: &Term) -> Vec<Term> {
        let (mut pending, mut found) = (vec![term], Vec::new());
        while let Some(term) = pending.pop() {
            match self.display.unifier.walk(term) {
                own @ Term::Unknown(id, _) if *id > self.solver.matcher.unknowns && !found.contains(own) => {
                    found.push(own.clone());
                }
                term if !term.is_ground() => pending.extend(term.children().iter().rev()),
                _ => {}
            }
        }
        found
    }

    /// Gives the unknowns of `wanted` their parts of `value`, and lists them.
    fn learn(&mut self, wanted: &Term, value: &Term, unifier: &mut Bindings) -> Result<(), Limit> {
        let unknowns = self.unknowns_of(wanted);
        let names: Vec<String> = unknowns.iter().map(|unknown| self.display.term(unknown)).collect::<Result<_, _>>()?;
        let mut budget = Budget::of(Solver::DEFAULT_FUEL);
        let mut matcher = Matcher::new(self.solver.language, &mut budget);
        matcher.unifier = self.display.unifier.clone();
        // The search has matched the two. They differ here only if `wanted` is a calculation, which binds nothing.
        if !names.is_empty() && matcher.unify(wanted, value).is_ok() {
            self.display.unifier = matcher.unifier;
            for (name, unknown) in names.into_iter().zip(&unknowns) {
                unifier.0.push((name, self.display.term(unknown)?));
            }
        }
        Ok(())
    }

    /// Computes the deferred results whose premises are now met, and says so.
    fn settle(&mut self) -> Result<Option<String>, Limit> {
        let mut results = Vec::new();
        while let Some((_, Deferred { wanted, formula, value })) =
            self.deferred.pop_if(|(left, _)| *left >= self.goals.len())
        {
            let (mut found, mut chain) = (Bindings::default(), Vec::new());
            if formula.ctor() == Some(computed::CALCULATE) {
                chain = vec![self.display.printer.term(&formula)?, self.display.term(&formula)?];
                chain.dedup();
            }
            value.map(|value| self.learn(&wanted, &value, &mut found)).transpose()?;
            let chain: String = chain.into_iter().map(|text| text + " = ").collect();
            results.extend(found.0.iter().map(|(name, value)| format!("`{name} = {chain}{value}`")));
        }
        Ok((!results.is_empty()).then(|| format!("so {}", results.join(", "))))
    }

    /// Completes a line with the goals that are left.
    fn write(&mut self, mut line: GoalLine) -> Result<(), Limit> {
        let display = &mut *self.display;
        for goal in self.goals.iter().rev() {
            line.goals.push(match goal {
                Open::Judgement { claim, .. } => display.judgement(claim.judgement, &claim.inputs, &claim.outputs)?,
                Open::Condition { premise, slots, .. } => display.premise(premise, slots)?,
                Open::Equality(own) => format!("{} = {}", display.term(&own.formula)?, display.term(&own.wanted)?),
                Open::Error(_) => "error".to_owned(),
            });
        }
        display.printer.charge(ITEM_BYTES * (line.goals.len() + 2))?;
        self.lines.push(line);
        Ok(())
    }
}
