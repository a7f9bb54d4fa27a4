//! Checks each line of a derivation, from the top, against its rule and the premises written below it.

use rustc_hash::FxHashMap;

use super::fit::{Fit, Flaw};
use super::script::{Node, Said};
use super::variants::{orders, renamings};
use super::{Checker, Halt, Mistake};
use crate::limits::Limit;
use crate::rules::judgement::{Goal, JudgementId, Terms};
use crate::rules::matcher::Slots;
use crate::rules::rule::{Claim, Premise, Rule};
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

/// The last line of the derivation of a line.
fn last_below(nodes: &[Node], mut at: usize) -> usize {
    while let Some(&last) = nodes[at].premises.last() {
        at = last;
    }
    at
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
        // A line may only seem wrong because one below it is. Then the lines up to `end`, its own, are checked first.
        let (mut suspect, mut end) = (None, nodes.len());
        for at in 0..nodes.len() {
            if at == end {
                break;
            }
            for &premise in &nodes[at].premises {
                hats.scopes[premise] = hats.scopes[at].clone();
                parents[premise] = nodes[at].said.as_ref().map(|said| said.goal.judgement);
            }
            match self.node(nodes, at, parents[at], &mut hats) {
                Ok(()) => {}
                Err(halt @ Halt::Wrong(_)) if self.may_be_misled(nodes, at, &mut hats)? => {
                    suspect = Some(halt);
                    end = last_below(nodes, at) + 1;
                }
                Err(halt @ Halt::Wrong(_)) => return Err(halt),
                Err(halt) => return Err(suspect.unwrap_or(halt)),
            }
        }
        suspect.map_or(Ok(()), Err)
    }

    /// Checks one line. `parent` is the judgement of the line that it is a premise of.
    fn node(
        &mut self,
        nodes: &mut [Node],
        at: usize,
        parent: Option<JudgementId>,
        hats: &mut Hats,
    ) -> Result<(), Halt> {
        let Node { line, said, .. } = &nodes[at];
        let Some(said) = said else {
            self.gaps.push((line.span, "this line is left as `?`".to_owned()));
            return Ok(());
        };
        if parent != Some(said.goal.judgement)
            && let Err(flaw) = self.require(&said.goal)
        {
            let mut halt = flaw.at(line.span, None, Vec::new());
            if let Halt::Wrong(mistake) = &mut halt {
                mistake.rule = line.names.first().cloned();
            }
            return Err(halt);
        }
        let Some(used) = self.line(nodes, at, said, hats)? else {
            if let Some(reason) = self.falsity(said, self.known_types(at, said, hats))? {
                let message = format!("`{}` is false: {reason}", line.head.of(self.text));
                return Err(Mistake { span: line.span, message, ..Mistake::default() }.into());
            }
            self.gaps.push((line.span, "this line names no rule".to_owned()));
            return Ok(());
        };
        if said.is_open || self.undecided && !self.has_open_premise(nodes, at) {
            self.gaps.push((line.span, "this line has a part left to fill in".to_owned()));
        }
        self.pass_on(&used, at, line.span, hats);
        let inherited = self.solver.matcher.unifier.clone();
        self.side_conditions(used.rule, &used.slots, &nodes[at])?;
        self.supply_premises(nodes, at, &inherited);
        Ok(())
    }

    /// Gives the premises of a line the parts that they leave out.
    fn supply_premises(&self, nodes: &mut [Node], at: usize, inherited: &Unifier) {
        for premise in nodes[at].premises.clone() {
            if let Some(said) = &mut nodes[premise].said {
                said.supply(|part| inherited.resolve(&self.language.grammar, part));
            }
        }
    }

    /// The types that earlier lines gave to the free variables of a line.
    fn known_types(&self, at: usize, said: &Said, hats: &Hats) -> Vec<(Symbol, Term)> {
        let free = self.language.grammar.free_variables(self.language.subject(&said.goal)).into_iter();
        free.filter_map(|name| Some((name, hats.types.get(&hats.key(at, name))?.0.clone()))).collect()
    }

    /// Whether a line that failed may be right itself. If so, its premises get what its rule would pass on to them.
    fn may_be_misled(&mut self, nodes: &mut [Node], at: usize, hats: &mut Hats) -> Result<bool, Limit> {
        let Node { line, said: Some(said), premises, .. } = &nodes[at] else { return Ok(false) };
        if premises.is_empty() || line.names.is_empty() {
            return Ok(!premises.is_empty());
        }
        let Some(rule) = self.language.rule_named(&line.names.join(", ")) else { return Ok(false) };
        let known = self.known_types(at, said, hats);
        if self.falsity(said, known.clone())?.is_some() {
            return Ok(false);
        }
        self.start_afresh();
        self.solver.matcher.hats.extend(known);
        let Ok(mut slots) = self.enter(rule, &said.goal) else { return Ok(false) };
        // Some part is known not to fit. What the others tell is kept all the same.
        self.leave_open(&rule.conclusion.outputs, &mut slots);
        let _ = self.claim(rule, "the conclusion", &rule.conclusion, said, &mut slots);
        let used = Use { rule, slots, premises: premises.iter().copied().map(Some).collect() };
        self.pass_on(&used, at, line.span, hats);
        let (mut slots, mut fits_so_far) = (used.slots, true);
        for (claim, &premise) in rule.premises.iter().filter_map(Premise::claim).zip(premises) {
            self.leave_open(&[&claim.inputs[..], &claim.outputs[..]].concat(), &mut slots);
            let Some(own) = &nodes[premise].said else { continue };
            if fits_so_far {
                // A whole derivation of something that the rule never asked for goes wrong here, and not further down.
                let question = Claim { outputs: Terms::new(), ..claim.clone() };
                if self.claim(rule, "the premise", &question, own, &mut slots).is_err() {
                    return Ok(nodes[premise].premises.is_empty());
                }
                if Some(claim.judgement) == self.language.asks.typing
                    && let Some(name) = self.language.subject(&own.goal).as_symbol()
                    && let Ok(needed) = self.build(rule, &claim.outputs, &mut slots)
                    && let Some(needed) = needed.first().map(|needed| self.resolve(needed)).filter(Term::is_ground)
                {
                    hats.types.entry(hats.key(premise, name)).or_insert((needed, Some(line.span)));
                }
            }
            fits_so_far &= self.claim(rule, "the premise", claim, own, &mut slots).is_ok();
        }
        self.supply_premises(nodes, at, &self.solver.matcher.unifier);
        Ok(true)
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
        let named = language.rule_named(&name);
        let flaw = match named.map(|rule| self.any_way(rule, nodes, at, said, hats)) {
            Some(Ok(used)) => return Ok(Some(used)),
            Some(Err(flaw)) => flaw,
            None if name.is_empty() && premises.is_empty() => return Ok(None),
            None => Flaw::unnamed(&name),
        };
        let mut notes = named.map_or_else(Vec::new, |rule| self.earlier_types(rule, at, said, hats));
        let mut fitting = None;
        for rule in language.rules.iter().filter(|rule| rule.conclusion.judgement == said.goal.judgement) {
            match self.any_way(rule, nodes, at, said, hats) {
                Ok(_) => fitting = fitting.or(Some(rule.name.clone())),
                Err(Flaw::Limit(limit)) => return Err(limit.into()),
                Err(_) => {}
            }
        }
        if !name.is_empty() {
            notes.extend(language.notes_on_names(&line.names, fitting.as_slice()));
            return Err(flaw.at(line.span, fitting, notes));
        }
        if fitting.is_some() {
            return Ok(None);
        }
        let message = format!("no rule concludes `{}` from the premises below it", line.head.of(self.text));
        Err(Mistake { span: line.span, message, ..Mistake::default() }.into())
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
