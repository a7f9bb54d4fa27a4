//! Checks each line of a derivation, from the top, against its rule and the premises written below it.

use rustc_hash::FxHashMap;

use super::fit::{Fit, Flaw};
use super::lines::rule_named;
use super::script::{Node, Said};
use super::variants::{orders, renamings};
use super::{Checker, Halt, Mistake};
use crate::rules::judgement::Goal;
use crate::rules::matcher::Slots;
use crate::rules::rule::{Premise, Rule};
use crate::rules::unifier::Unifier;
use crate::syntax::{Map, Span, Symbol, Term, computed, position};

/// The types of variables, for rules that write `x̂`. Each binder has one, and so has each free name.
#[derive(Default)]
struct Hats {
    /// For each line, the binder of each name that is bound there, as a number.
    scopes: Vec<Map>,
    binders: i64,
    /// By name and binder, with the line that first gave the type.
    types: FxHashMap<(Symbol, Option<Term>), (Term, Option<Span>)>,
}

/// A rule that fits a line.
struct Use<'a> {
    rule: &'a Rule,
    slots: Slots,
    /// The line of each premise that has one.
    premises: Vec<Option<usize>>,
}

/// The most names that a binder is tried under.
const MOST_NAMES: usize = 6;

impl Hats {
    fn key(&self, at: usize, name: Symbol) -> (Symbol, Option<Term>) {
        (name, self.scopes[at].get(&Term::variable(name)).cloned())
    }
}

/// The names whose `x̂` a rule writes.
fn hatted<'r>(rule: &'r Rule, slots: &'r Slots) -> impl Iterator<Item = Symbol> + 'r {
    let parts = rule.premises.iter().flat_map(Premise::terms).chain(&rule.conclusion.outputs).flat_map(Term::subterms);
    let hats = parts.filter(|part| part.ctor() == Some(computed::HAT)).flat_map(Term::metas);
    hats.filter_map(|meta| slots[usize::from(meta.slot)].as_ref()?.as_symbol())
}

fn count(premises: usize) -> String {
    match premises {
        0 => "no premise".to_owned(),
        1 => "1 premise".to_owned(),
        _ => format!("{premises} premises"),
    }
}

impl<'a> Checker<'a> {
    /// `given` holds the types of free variables.
    pub fn derivation(&mut self, nodes: &mut [Node], given: &Map) -> Result<(), Halt> {
        let mut hats = Hats { scopes: vec![Map::default(); nodes.len()], ..Hats::default() };
        let given = given.entries().into_iter();
        hats.types.extend(given.filter_map(|(name, own)| Some(((name.as_symbol()?, None), (own.clone(), None)))));
        let mut parents = vec![None; nodes.len()];
        for at in 0..nodes.len() {
            let (Node { line, said, premises, .. }, parent) = (&nodes[at], parents[at]);
            premises.iter().for_each(|&premise| hats.scopes[premise] = hats.scopes[at].clone());
            let Some(said) = said else {
                self.gaps.push((line.span, "this line is left as `?`".to_owned()));
                continue;
            };
            premises.iter().for_each(|&premise| parents[premise] = Some(said.goal.judgement));
            if parent != Some(said.goal.judgement) {
                self.require(&said.goal).map_err(|flaw| flaw.at(line.span, None)).map_err(|mut halt| {
                    if let Halt::Wrong(mistake) = &mut halt {
                        mistake.rule = line.names.first().cloned();
                    }
                    halt
                })?;
            }
            let used = self.line(nodes, at, said, &hats)?;
            if used.is_none() || said.is_open || self.undecided && !self.has_open_premise(nodes, at) {
                let lack =
                    if used.is_none() { "this line names no rule" } else { "this line has a part left to fill in" };
                self.gaps.push((line.span, lack.to_owned()));
            }
            if let Some(used) = used {
                self.pass_on(&used, at, line.span, &mut hats);
                let inherited = self.solver.matcher.unifier.clone();
                self.side_conditions(used.rule, &used.slots, &nodes[at])?;
                for premise in nodes[at].premises.clone() {
                    nodes[premise]
                        .said
                        .iter_mut()
                        .for_each(|said| said.supply(|part| inherited.resolve(&self.language.grammar, part)));
                }
            }
        }
        Ok(())
    }

    fn has_open_premise(&self, nodes: &[Node], at: usize) -> bool {
        nodes[at].premises.iter().any(|&premise| nodes[premise].said.as_ref().is_none_or(|said| said.is_open))
    }

    /// Meets what a judgement asks of its inputs before any rule applies.
    pub fn require(&mut self, goal: &Goal) -> Fit<()> {
        let requirements = if self.unchecked { &[] } else { &self.language.requirements[..] };
        for requirement in requirements.iter().filter(|own| own.conclusion.judgement == goal.judgement) {
            self.start_afresh();
            let mut slots = self.enter(requirement, goal)?;
            self.meet(requirement, &requirement.premises, &mut slots)?;
        }
        Ok(())
    }

    /// What one line learns about a `?` is not held against another.
    pub fn start_afresh(&mut self) {
        self.solver.forget();
        self.solver.matcher.hats.clear();
        (self.solver.matcher.unifier, self.undecided) = (Unifier::default(), false);
    }

    /// The use of the rule that a line names. A line that names none must still be one that some rule can conclude.
    fn line(&mut self, nodes: &[Node], at: usize, said: &Said, hats: &Hats) -> Result<Option<Use<'a>>, Halt> {
        let (language, Node { line, premises, .. }) = (self.language, &nodes[at]);
        let name = line.names.join(", ");
        let named = rule_named(language, &name);
        let flaw = match named.map(|rule| self.any_way(rule, nodes, at, said, hats)) {
            Some(Ok(used)) => return Ok(Some(used)),
            Some(Err(flaw)) => flaw,
            None if name.is_empty() && premises.is_empty() => return Ok(None),
            None => Flaw::unnamed(&name),
        };
        let notes = named.map_or_else(Vec::new, |rule| self.earlier_types(rule, at, said, hats));
        let mut fitting = None;
        for rule in language.rules.iter().filter(|rule| rule.conclusion.judgement == said.goal.judgement) {
            match self.any_way(rule, nodes, at, said, hats) {
                Ok(_) => fitting = fitting.or(Some(rule.name.clone())),
                Err(Flaw::Limit(limit)) => return Err(limit.into()),
                Err(_) => {}
            }
        }
        match flaw.at(line.span, fitting.clone()) {
            _ if name.is_empty() && fitting.is_some() => Ok(None),
            _ if name.is_empty() => {
                let message = format!("no rule concludes `{}` from the premises below it", line.head.of(self.text));
                Err(Mistake { span: line.span, message, ..Mistake::default() }.into())
            }
            Halt::Wrong(mistake) => Err(Mistake { notes, ..*mistake }.into()),
            halt => Err(halt),
        }
    }

    /// Where the variables of a rule got their types.
    fn earlier_types(&mut self, rule: &Rule, at: usize, said: &Said, hats: &Hats) -> Vec<String> {
        let Ok(slots) = self.enter(rule, &said.goal) else { return Vec::new() };
        let note = |name| {
            let (own, span) = hats.types.get(&hats.key(at, name))?;
            let (own, (line, ..)) = (self.language.grammar.print(own), position(self.text, (*span)?.start));
            Some(format!("a variable has one type, and line {line} gives `{name}` the type {own}"))
        };
        hatted(rule, &slots).filter_map(note).collect()
    }

    /// Tries the line as it is written, then with other bound names and its premises in other orders.
    fn any_way(&mut self, rule: &'a Rule, nodes: &[Node], at: usize, said: &Said, hats: &Hats) -> Fit<Use<'a>> {
        let written = &nodes[at].premises;
        let flaw = match self.fit(rule, nodes, at, said, written, hats) {
            Err(flaw @ Flaw::Need { .. }) if self.enter(rule, &said.goal).is_ok() => flaw,
            verdict => return verdict,
        };
        let (grammar, subject) = (&self.language.grammar, self.language.judgement(said.goal.judgement).subject);
        let (names, term) = (self.new_names(nodes, at, said), &said.goal.inputs[subject]);
        for renamed in renamings(grammar, &rule.conclusion.inputs[subject], term, &names) {
            let mut said = said.clone();
            said.goal.inputs[subject] = renamed;
            for order in orders(written.len()) {
                let premises: Vec<usize> = order.iter().map(|&index| written[index]).collect();
                match self.fit(rule, nodes, at, &said, &premises, hats) {
                    Err(Flaw::Need { .. }) => {}
                    verdict => return verdict,
                }
            }
        }
        Err(flaw)
    }

    /// The names that the premises use as free or give a type, and that are not free in the conclusion.
    fn new_names(&self, nodes: &[Node], at: usize, said: &Said) -> Vec<Symbol> {
        let (language, mut names) = (self.language, Vec::new());
        let premises = || nodes[at].premises.iter().filter_map(|&premise| nodes[premise].said.as_ref());
        let free = premises().flat_map(|premise| language.grammar.free_occurrences(language.subject(&premise.goal)));
        let maps = premises().flat_map(|premise| premise.goal.inputs.iter().filter_map(Term::as_map));
        let is_new = |key: &&Term| said.goal.inputs.iter().filter_map(Term::as_map).all(|map| map.get(key).is_none());
        let keys = maps.flat_map(|map| map.entries()).map(|(key, _)| key).filter(is_new).cloned();
        for name in free.chain(keys).filter_map(|name| name.as_symbol()) {
            let is_wanted = names.len() < MOST_NAMES && !names.contains(&name);
            names.extend((is_wanted && !language.grammar.mentions(language.subject(&said.goal), name)).then_some(name));
        }
        names
    }

    fn fit(
        &mut self,
        rule: &'a Rule,
        nodes: &[Node],
        at: usize,
        said: &Said,
        written: &[usize],
        hats: &Hats,
    ) -> Fit<Use<'a>> {
        self.start_afresh();
        self.written.clone_from(&said.outputs);
        let mut slots = self.enter(rule, &said.goal)?;
        let known =
            hatted(rule, &slots).filter_map(|name| Some((name, hats.types.get(&hats.key(at, name))?.0.clone())));
        self.solver.matcher.hats.extend(known);
        // The premises that only repeat what the judgement requires may be derived, and need not be.
        let needed = if written.is_empty() { rule.checked() } else { &rule.premises };
        let claims = needed.iter().filter_map(Premise::claim).count();
        let mut lines: Vec<Option<usize>> =
            written.iter().map(|&line| nodes[line].said.as_ref().map(|_| line)).collect();
        // One `?` stands for as many premises as are lacking, and a result that is not known yet waits for the last ones.
        let unsettled = said.is_open && !said.outputs.iter().all(Term::is_ground);
        if let Some(gap) = lines.iter().position(Option::is_none).or(unsettled.then_some(lines.len())) {
            lines.splice(gap..gap, vec![None; claims.saturating_sub(lines.len())]);
        }
        let (mut taken, mut raised) = (0, false);
        for premise in needed {
            let claim = match premise {
                _ if raised => break,
                Premise::Check(condition) => {
                    self.condition(rule, condition, &mut slots)?;
                    continue;
                }
                Premise::Derive(claim) => claim,
            };
            match lines
                .get(taken)
                .map(|line| line.and_then(|line| Some((nodes[line].line.span, nodes[line].said.as_ref()?))))
            {
                Some(Some((span, own))) => {
                    self.claim(rule, "the premise", claim, own, &mut slots).map_err(|flaw| flaw.in_premise(span))?;
                    raised = own.error.is_some();
                }
                Some(None) => {
                    self.undecided = true;
                    self.leave_open(&[&claim.inputs[..], &claim.outputs[..]].concat(), &mut slots);
                }
                None => {
                    let (lacking, all) = (self.wanted(claim, &slots)?, count(claims));
                    return Err(Flaw::of(rule, format!("has {all}, and `{lacking}` is missing below this line")));
                }
            }
            taken += 1;
        }
        if let Some(&extra) = written.get(taken) {
            let flaw = Flaw::of(rule, format!("needs {} here, but has {}", count(taken), written.len()));
            return Err(flaw.in_premise(nodes[extra].line.span));
        }
        match (raised || rule.error.is_some(), &said.error) {
            (true, None) if !unsettled => {
                Err(Flaw::of(rule, format!("gives an error here, but `{}` is written", self.show(said)?)))
            }
            (false, Some(_)) if !lines.contains(&None) => Err(Flaw::of(rule, "gives no error here")),
            (false, None) => self.claim(rule, "the conclusion", &rule.conclusion, said, &mut slots),
            _ => Ok(()),
        }?;
        Ok(Use { rule, slots, premises: lines })
    }

    /// Keeps the types that a line gives to variables, and opens a binder for the premises in its scope.
    fn pass_on(&self, Use { rule, slots, premises }: &Use, at: usize, span: Span, hats: &mut Hats) {
        let (language, grammar) = (self.language, &self.language.grammar);
        for name in hatted(rule, slots) {
            if let Some(own) = self.solver.matcher.hats.get(&name).map(|own| self.resolve(own)).filter(Term::is_ground)
            {
                hats.types.entry(hats.key(at, name)).or_insert((own, Some(span)));
            }
        }
        for node in rule.conclusion.inputs.iter().flat_map(Term::subterms) {
            for binder in node.ctor().iter().flat_map(|&ctor| &grammar.production(ctor).binders) {
                let inside =
                    || binder.scope.iter().chain([&binder.name]).flat_map(|&child| node.children()[child].metas());
                let name =
                    node.children()[binder.name].as_meta().and_then(|meta| slots[usize::from(meta.slot)].clone());
                hats.binders += 1;
                for (claim, line) in rule.premises.iter().filter_map(Premise::claim).zip(premises) {
                    let subject = &claim.inputs[language.judgement(claim.judgement).subject];
                    if let Some((name, line)) = name.clone().zip(*line)
                        && subject.metas().any(|meta| inside().any(|own| own == meta))
                    {
                        hats.scopes[line].insert(name, Term::integer(hats.binders.into()));
                    }
                }
            }
        }
    }
}
