//! Reads the steps of the core as facts. A step that has no laws here is declined.

use super::logic::{Alternative, Atom, Expr, Fact, Formula, Judged, Relation, Symbolic, Var};
use super::terms::Laws;
use super::theory::Theory;
use crate::rules::{Action, JudgementId, Primitive, Step, is_temporary, items_of};
use crate::syntax::computed::{self, ANY, Primitive as Operator};
use crate::syntax::{Head, Meta, SortId, Symbol, Term};

/// What the checker has no laws for.
pub type Translated<T> = Result<T, String>;

/// A use of a clause so far: it gets this far for exactly those values of `variables` that meet `facts`.
#[derive(Clone)]
pub struct Run<'t> {
    pub theory: &'t Theory<'t>,
    pub slots: Vec<Option<Expr>>,
    pub variables: Vec<Var>,
    pub facts: Vec<Fact>,
    /// Whether a match asks for the same bound names too, which is more than the engine asks.
    pub is_strict: bool,
    /// The metavariables that the engine would take as unknowns.
    pub(super) invented: Vec<Meta>,
}

impl<'t> Run<'t> {
    pub fn new(theory: &'t Theory<'t>, slots: Vec<Option<Expr>>) -> Self {
        Run { theory, slots, variables: Vec::new(), facts: Vec::new(), is_strict: false, invented: Vec::new() }
    }

    pub(super) fn laws(&self) -> Laws<'t> {
        Laws { sorts: &self.theory.sorts, known: &[] }
    }

    pub fn variable(&mut self, name: Symbol, sort: SortId) -> Expr {
        self.variables.push(Var { id: self.theory.number(), sort, name });
        Expr::Bound(self.variables[self.variables.len() - 1])
    }

    pub(super) fn unnamed(&mut self, sort: SortId) -> Expr {
        self.variable(self.theory.sorts.letter(sort), sort)
    }

    pub fn state(&mut self, atom: Atom) {
        self.facts.push(atom.into());
    }

    /// The value of a metavariable. One that has none stands for any term of its sort.
    pub fn meta(&mut self, meta: Meta) -> Expr {
        let value = self.slots[usize::from(meta.slot)].clone().unwrap_or_else(|| self.variable(meta.name, meta.sort));
        self.slots[usize::from(meta.slot)] = Some(value.clone());
        value
    }

    pub(super) fn built(&mut self, pattern: &Term) -> Translated<Expr> {
        match pattern {
            Term::Meta(meta, _) => Ok(self.meta(*meta)),
            Term::Node(ctor, ..) if computed::is_built_in(*ctor) => Err("a sequence with indices".to_owned()),
            Term::Node(ctor, ..) => Ok(Expr::apply(Symbolic::Production(*ctor), self.all_built(pattern.children())?)),
            Term::Map(map) if map.is_empty() => Ok(Expr::apply(Symbolic::Empty, [])),
            _ => Ok(Expr::constant(pattern)),
        }
    }

    pub(super) fn all_built(&mut self, patterns: &[Term]) -> Translated<Vec<Expr>> {
        patterns.iter().map(|pattern| self.built(pattern)).collect()
    }

    fn listed(&mut self, list: &Term) -> Translated<Vec<Expr>> {
        if !matches!(list.ctor(), Some(computed::ITEM | computed::NO_ITEMS)) {
            return Err("membership of a sequence".to_owned());
        }
        items_of(list).map(|item| self.built(item)).collect()
    }

    /// A term that is equal to whatever matches the pattern, in a place of sort `place`.
    fn matched(&mut self, pattern: &Term, place: SortId) -> Translated<Expr> {
        let sorts = &self.theory.sorts;
        match pattern {
            Term::Meta(meta, _) => match self.slots[usize::from(meta.slot)].clone() {
                Some(earlier) if !self.is_strict && self.laws().has_binders(&earlier) => {
                    let again = self.unnamed(if place == ANY { self.laws().range(&earlier) } else { place });
                    self.state(Atom::pair(Relation::Alike, &again, &earlier));
                    Ok(again)
                }
                None if is_temporary(*meta) && meta.sort == ANY => {
                    Ok(self.meta(Meta { name: sorts.letter(place), sort: place, ..*meta }))
                }
                _ => Ok(self.meta(*meta)),
            },
            Term::Node(ctor, ..) if !computed::is_built_in(*ctor) => {
                let parts = self.all_matched(pattern.children(), &sorts.grammar.production(*ctor).holes)?;
                Ok(Expr::apply(Symbolic::Production(*ctor), parts))
            }
            Term::Map(_) if sorts.is_total(place) => Err("matching the empty store".to_owned()),
            _ => self.built(pattern),
        }
    }

    pub(super) fn all_matched(&mut self, patterns: &[Term], places: &[SortId]) -> Translated<Vec<Expr>> {
        patterns.iter().zip(places).map(|(pattern, place)| self.matched(pattern, *place)).collect()
    }

    fn matches(&mut self, value: Expr, pattern: &Term) -> Translated<()> {
        let laws = self.laws();
        let slot = pattern.as_meta().map(|meta| (meta, self.slots[usize::from(meta.slot)].clone()));
        let (relation, other) = match slot {
            Some((_, Some(earlier))) if !self.is_strict && laws.has_binders(&earlier) && laws.has_binders(&value) => {
                (Relation::Alike, earlier)
            }
            Some((meta, None)) if is_temporary(meta) && !value.is_partial() => {
                self.slots[usize::from(meta.slot)] = Some(value);
                return Ok(());
            }
            _ if pattern.as_map().is_some() && value.any(&|part| laws.sorts.is_total(laws.range(part))) => {
                return Err("matching the empty store".to_owned());
            }
            _ => (Relation::Equal, self.matched(pattern, laws.range(&value))?),
        };
        self.state(Atom::pair(relation, &value, &other));
        Ok(())
    }

    /// States that there is no way to take the steps that `take` takes.
    pub fn deny(&mut self, take: &mut dyn FnMut(&mut Run<'t>) -> Translated<()>) -> Translated<()> {
        let mut inner = Run::new(self.theory, self.slots.clone());
        take(&mut inner)?;
        let is_met = |meta: &Meta, run: &Run| run.slots[usize::from(meta.slot)].is_some();
        if self.invented.iter().any(|meta| is_met(meta, &inner) && !is_met(meta, self)) {
            return Err("denying something of a term that nothing determines".to_owned());
        }
        self.facts.push(match (&inner.variables[..], &inner.facts[..]) {
            ([], [Fact::Atom(atom)]) => atom.opposite().into(),
            _ => Formula { all: inner.variables, given: inner.facts, alternatives: Vec::new() }.into(),
        });
        Ok(())
    }

    /// States that a judgement with these inputs has outputs that match.
    pub(super) fn derive(&mut self, judged: Judged, mut terms: Vec<Expr>, outputs: &[Term]) -> Translated<()> {
        let (relation, before) = (Relation::Derives(judged), self.facts.len());
        terms.extend(self.all_matched(outputs, &self.laws().signature(relation)[terms.len()..])?);
        self.facts.insert(before, Atom::new(relation, terms).into());
        Ok(())
    }

    /// Takes a step that neither starts nor ends its clause. A call takes the `Receive` after it along.
    pub(super) fn take(&mut self, steps: &[Step], at: usize) -> Translated<()> {
        match &steps[at].action {
            Action::Receive(_) => Ok(()),
            Action::Call { judgement, inputs } => {
                let inputs = self.all_built(inputs)?;
                self.derive(plain(*judgement), inputs, received(steps, at))
            }
            Action::Match { value, pattern } => self.built(value).and_then(|value| self.matches(value, pattern)),
            Action::Differ { value, pattern } => {
                let value = self.built(value)?;
                self.deny(&mut |run| run.matches(value.clone(), pattern))
            }
            Action::Gather { claim, open, list: None } if open.is_empty() => {
                let inputs = self.all_built(&claim.inputs)?;
                self.deny(&mut |run| run.derive(plain(claim.judgement), inputs.clone(), &claim.outputs))
            }
            Action::Apply { primitive, inputs, output: None } => self.test(*primitive, inputs),
            Action::Apply { primitive, inputs, output: Some(output) } => self.compute(*primitive, inputs, output),
            Action::Gather { list: None, .. } => Err("`no` with an input that stands for anything".to_owned()),
            Action::Gather { .. } => Err("`for all`".to_owned()),
            _ => Err("a sequence with indices".to_owned()),
        }
    }

    /// `map(key)`, as the engine looks it up with a default or with none.
    fn lookup(&self, map: &Expr, key: &Expr, has_default: bool) -> Translated<Expr> {
        let (laws, sorts) = (self.laws(), &self.theory.sorts);
        let sort = sorts.grammar.sort_ids().find(|&sort| laws.fits(map, sort));
        let sort = sort.filter(|&sort| sorts.is_total(sort) == has_default).ok_or("the domain of such a map")?;
        Ok(Expr::apply(Symbolic::Lookup(sort), [map.clone(), key.clone()]))
    }

    fn test(&mut self, primitive: Primitive, inputs: &[Term]) -> Translated<()> {
        let (relation, holds, mut terms) = match primitive {
            Primitive::Compare(sign @ (Operator::Less | Operator::AtLeast)) => {
                (Relation::Less, sign == Operator::Less, self.all_built(inputs)?)
            }
            Primitive::Compare(sign @ (Operator::Greater | Operator::AtMost)) => {
                (Relation::Less, sign == Operator::Greater, vec![self.built(&inputs[1])?, self.built(&inputs[0])?])
            }
            Primitive::InDomain(is_in) => {
                let (map, key) = (self.built(&inputs[0])?, self.built(&inputs[1])?);
                (Relation::Equal, !is_in, vec![self.lookup(&map, &key, false)?, Expr::undefined()])
            }
            Primitive::Among(is_in) => (Relation::Among, is_in, vec![self.built(&inputs[0])?]),
            Primitive::Free(is_in) => {
                let (name, terms) = (self.built(&inputs[0])?, self.listed(&inputs[1])?);
                let atoms = terms.iter().map(|term| Atom { holds: is_in, ..Atom::pair(Relation::Free, &name, term) });
                if is_in && terms.len() != 1 {
                    let alternatives = atoms.map(|atom| Alternative::of([atom])).collect();
                    self.facts.push(Formula { alternatives, ..Formula::default() }.into());
                } else {
                    self.facts.extend(atoms.map(Fact::from));
                }
                return Ok(());
            }
            Primitive::Closed => {
                let terms = self.listed(&inputs[0])?;
                self.facts.extend(terms.into_iter().map(|term| Atom::new(Relation::Closed, [term]).into()));
                return Ok(());
            }
            _ => return Err(lawless(primitive)),
        };
        if relation == Relation::Among {
            terms.extend(self.listed(&inputs[1])?);
        }
        self.state(Atom { holds, ..Atom::new(relation, terms) });
        Ok(())
    }

    fn compute(&mut self, primitive: Primitive, inputs: &[Term], output: &Term) -> Translated<()> {
        if primitive == Primitive::Items {
            let choices = self.listed(&inputs[0])?;
            let terms = [vec![self.matched(output, ANY)?], choices].concat();
            self.state(Atom::new(Relation::Among, terms));
            return Ok(());
        }
        let value = match (primitive, &self.all_built(inputs)?[..]) {
            (Primitive::Binary, [left, sign, right]) => {
                Expr::apply(Symbolic::Calculate, [sign.clone(), left.clone(), right.clone()])
            }
            (Primitive::Unary, parts) => Expr::apply(Symbolic::Calculate, parts),
            (Primitive::Lookup, [map, key, default @ ..]) => self.lookup(map, key, !default.is_empty())?,
            (Primitive::Update, parts) => Expr::apply(Symbolic::Update, parts),
            (Primitive::Substitute, parts) => Expr::apply(Symbolic::Substitute, parts),
            (Primitive::Allocate, [map]) => {
                let sort = output.as_meta().map_or(ANY, |meta| meta.sort);
                let lowest = Expr::apply(Symbolic::Lowest(sort), [map.clone()]);
                self.lookup(map, &lowest, false).map(|_| lowest)?
            }
            (Primitive::Keys, [map]) => {
                let key = self.matched(output, ANY)?;
                self.state(Atom::pair(Relation::Equal, &self.lookup(map, &key, false)?, &Expr::undefined()).opposite());
                return Ok(());
            }
            _ => return Err(lawless(primitive)),
        };
        self.matches(value, output)
    }

    /// Goes on as the engine does when a step fails and may rename a binder: the step is then taken again.
    pub(super) fn rename(&mut self, steps: &[Step], at: usize) -> Translated<()> {
        const LAWLESS: &str = "renaming such a binder";
        let (binder, sorts, laws) = (&steps[at].renames[0], &self.theory.sorts, self.laws());
        let [(pattern, 0)] = &binder.patterns[..] else { return Err(LAWLESS.to_owned()) };
        let metas: Vec<Meta> = pattern.children().iter().filter_map(Term::as_meta).collect();
        let is_simple = metas.len() == pattern.children().len()
            && (0..metas.len())
                .all(|at| !metas[..at].contains(&metas[at]) && !sorts.may_hold(metas[at].sort, Head::MAP));
        let ([own], true) = (sorts.grammar.binders_of(pattern), is_simple && self.invented.is_empty()) else {
            return Err(LAWLESS.to_owned());
        };
        self.deny(&mut |run| run.take(steps, at))?;
        let (old, sort) = (self.meta(binder.name), binder.name.sort);
        let at_hand: Vec<Expr> = self.slots.iter().flatten().cloned().collect();
        let chosen = Expr::apply(Symbolic::Fresh(self.theory.number(), sort), at_hand);
        let new = self.variable(binder.name.name.variant(0), sort);
        self.state(Atom::pair(Relation::Equal, &chosen, &new));
        for meta in own.scope.iter().map(|&position| metas[position]) {
            let renamed = Expr::apply(Symbolic::Substitute, [self.meta(meta), old.clone(), new.clone()]);
            if !laws.fits(&renamed, meta.sort) {
                return Err(LAWLESS.to_owned());
            }
            self.slots[usize::from(meta.slot)] = Some(renamed);
        }
        self.slots[usize::from(binder.name.slot)] = Some(new);
        Ok(())
    }
}

pub fn plain(judgement: JudgementId) -> Judged {
    Judged { judgement, fails: false, repeats: false }
}

/// The patterns for the outputs of the call at `at`.
pub(super) fn received(steps: &[Step], at: usize) -> &[Term] {
    if let Action::Receive(patterns) = &steps[at + 1].action { patterns } else { &[] }
}

fn lawless(primitive: Primitive) -> String {
    String::from(match primitive {
        Primitive::Hat => "`x̂`",
        Primitive::New(_) | Primitive::Unused(_) => "new names",
        Primitive::CallBinder(_) => "one binder in two patterns",
        Primitive::Places(_) | Primitive::Context | Primitive::Plug => "evaluation contexts",
        Primitive::Mgu | Primitive::Generalise(_) | Primitive::Instantiate | Primitive::Unknown(_) => "type inference",
        Primitive::Remove | Primitive::UpdateEach | Primitive::SubstituteAll => "this use of a map",
        _ => "this use of a sequence",
    })
}
