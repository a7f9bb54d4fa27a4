//! Checks each line of a derivation, from the top, against its rule and the premises written below it.

use rustc_hash::FxHashMap;

use super::fit::Fitting;
use super::flaw::{Fit, Flaw};
use super::premises::Fitted;
use super::script::{Node, Said};
use super::variants::{orders, renamings};
use super::{Checker, Halt, Mistake};
use crate::limits::Limit;
use crate::rules::interpreter::Request;
use crate::rules::judgement::{Goal, JudgementId, Terms};
use crate::rules::matcher::Slots;
use crate::rules::primitives::Primitive;
use crate::rules::rule::Rule;
use crate::rules::unifier::{Miss, Unifier};
use crate::syntax::{Map, Span, Symbol, Term, position};

/// The types of variables, for rules that write `x̂`. Each binder has one, and so has each free name.
#[derive(Default)]
struct Hats {
    /// For each line, the binder of each name that is bound there, as a number.
    scopes: Vec<Map>,
    binders: i64,
    /// By name and binder, with the line that first gave the type.
    types: FxHashMap<(Symbol, Option<Term>), (Term, Option<Span>)>,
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
    let applied = rule.whole.applications().filter(|(primitive, _)| *primitive == Primitive::Hat);
    let hats = applied.filter_map(|(_, inputs)| inputs[0].as_meta());
    hats.filter_map(|meta| slots[usize::from(meta.slot)].as_ref()?.as_symbol())
}

/// The last line of the derivation of a line.
fn last_below(nodes: &[Node], mut at: usize) -> usize {
    while let Some(&last) = nodes[at].premises.last() {
        at = last;
    }
    at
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
        self.made.append(&mut self.making);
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
        let Ok(mut fitting) = self.enter(rule, &rule.whole, &said.goal) else { return Ok(false) };
        // Some part is known not to fit. What the others tell is kept all the same.
        let _ = self.solver.agree(&rule.conclusion.outputs, &said.outputs, &mut fitting.using.state.slots);
        let steps = self.language.shown_calls(&rule.whole).map(|(at, ..)| &rule.whole.steps[at]);
        let claims = steps.filter_map(|step| step.source.premise.as_deref()?.claim());
        let used = Fitted {
            rule,
            slots: fitting.using.state.slots.clone(),
            premises: claims.zip(premises.iter().copied().map(Some)).collect(),
        };
        self.pass_on(&used, at, line.span, hats);
        let mut fits_so_far = true;
        for &premise in premises {
            let Some(goal) = self.next_call(&mut fitting)? else { break };
            let Some(own) = &nodes[premise].said else {
                self.leave_open(&mut fitting, &goal);
                continue;
            };
            // A whole derivation of something that the rule never asked for goes wrong here, and not further down.
            if !self.asks(&goal, own)? && fits_so_far {
                return Ok(nodes[premise].premises.is_empty());
            }
            let state = &mut fitting.using.state;
            let needed: Terms =
                self.solver.matcher.build_all(rule.whole.received(state.at), &mut state.slots).unwrap_or_default();
            if fits_so_far
                && Some(goal.judgement) == self.language.asks.typing
                && let Some(name) = self.language.subject(&own.goal).as_symbol()
                && let Some(needed) = needed.first().map(|needed| self.resolve(needed)).filter(Term::is_ground)
            {
                hats.types.entry(hats.key(premise, name)).or_insert((needed, Some(line.span)));
            }
            state.resume(own.outputs.clone());
            if self.take_step(&mut fitting).is_err() {
                fitting.using.state.at += 1;
                fits_so_far = false;
            }
        }
        self.supply_premises(nodes, at, &self.solver.matcher.unifier);
        Ok(true)
    }

    /// The rule's next judgement, past any step that fails.
    fn next_call(&mut self, fitting: &mut Fitting<'a>) -> Result<Option<Goal>, Limit> {
        loop {
            match self.proceed(fitting) {
                Ok(Request::Call(goal)) => return Ok(Some(goal)),
                Err(Miss::Limit(limit)) => return Err(limit),
                Err(miss) if miss.is_certain() && fitting.using.state.at + 1 < fitting.using.clause.steps.len() => {
                    fitting.using.state.at += 1;
                }
                _ => return Ok(None),
            }
        }
    }

    fn has_open_premise(&self, nodes: &[Node], at: usize) -> bool {
        nodes[at].premises.iter().any(|&premise| nodes[premise].said.as_ref().is_none_or(|said| said.is_open))
    }

    /// The use of the rule that a line names. A line that names none must still be one that some rule can conclude.
    fn line(&mut self, nodes: &[Node], at: usize, said: &Said, hats: &Hats) -> Result<Option<Fitted<'a>>, Halt> {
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
    fn earlier_types(&mut self, rule: &'a Rule, at: usize, said: &Said, hats: &Hats) -> Vec<String> {
        let Ok(fitting) = self.enter(rule, &rule.clause, &said.goal) else { return Vec::new() };
        let note = |name| {
            let (own, span) = hats.types.get(&hats.key(at, name))?;
            let (own, (line, ..)) = (self.language.grammar.print(own), position(self.text, (*span)?.start));
            Some(format!("a variable has one type, and line {line} gives `{name}` the type {own}"))
        };
        hatted(rule, &fitting.using.state.slots).filter_map(note).collect()
    }

    /// Tries the line as it is written, then with other bound names and its premises in other orders.
    fn any_way(&mut self, rule: &'a Rule, nodes: &[Node], at: usize, said: &Said, hats: &Hats) -> Fit<Fitted<'a>> {
        let written = &nodes[at].premises;
        let known = |slots: &Slots| {
            let known = |name| Some((name, hats.types.get(&hats.key(at, name))?.0.clone()));
            hatted(rule, slots).filter_map(known).collect()
        };
        let flaw = match self.fit(rule, nodes, said, written, &known) {
            Err(flaw @ Flaw::Need { .. }) if self.enter(rule, &rule.clause, &said.goal).is_ok() => flaw,
            verdict => return verdict,
        };
        let (grammar, subject) = (&self.language.grammar, self.language.judgement(said.goal.judgement).subject);
        let names = self.names_below(nodes, at, said);
        let variants = |input: usize| {
            let found = renamings(grammar, &rule.conclusion.inputs[input], &said.goal.inputs[input], &names);
            found.into_iter().skip(usize::from(input != subject)).map(move |renamed| (input, renamed))
        };
        let others = (0..said.goal.inputs.len()).filter(|&input| input != subject);
        for (input, renamed) in [subject].into_iter().chain(others).flat_map(variants) {
            let mut said = said.clone();
            said.goal.inputs[input] = renamed;
            for order in orders(written.len()) {
                let premises: Vec<usize> = order.iter().map(|&index| written[index]).collect();
                match self.fit(rule, nodes, &said, &premises, &known) {
                    Err(Flaw::Need { .. }) => {}
                    verdict => return verdict,
                }
            }
        }
        Err(flaw)
    }

    /// The names that the premises use as free or give a type, and that are not free in the conclusion.
    fn names_below(&self, nodes: &[Node], at: usize, said: &Said) -> Vec<Symbol> {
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
        // A sequent has its terms in other inputs, and a rule with no premise shows the name in its outputs.
        let inputs = premises().flat_map(|premise| &premise.goal.inputs);
        for name in inputs.chain(&said.outputs).flat_map(Term::shared_subterms).filter_map(Term::as_symbol) {
            let is_free = |input: &Term| language.grammar.mentions(input, name);
            if names.len() < MOST_NAMES && !names.contains(&name) && !said.goal.inputs.iter().any(is_free) {
                names.push(name);
            }
        }
        names
    }

    /// Keeps the types that a line gives to variables, and opens a binder for the premises in its scope.
    fn pass_on(&self, Fitted { rule, slots, premises }: &Fitted, at: usize, span: Span, hats: &mut Hats) {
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
                for (claim, line) in premises {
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
