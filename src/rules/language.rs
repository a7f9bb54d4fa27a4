//! A language: its grammar, judgements and rules, and which judgement each command asks.

use std::cell::OnceCell;
use std::rc::Rc;

use super::judgement::{self, Goal, Judgement, JudgementId, Written};
use super::machine::Compiled;
use super::names::RuleNames;
use super::rule::{Rule, RuleId};
use crate::syntax::{Ctor, Grammar, Head, Map, MapKind, Parsed, Parser, SortId, Statement, Term};

#[derive(Clone, Debug)]
pub struct Language {
    pub name: String,
    pub title: String,
    /// Whether it is as the built-in book defines it.
    pub pristine: bool,
    pub grammar: Rc<Grammar>,
    pub judgements: Vec<Judgement>,
    pub rules: Vec<Rule>,
    /// For some judgements, the conditions on an input that are checked before a search starts.
    pub requirements: Vec<Rule>,
    pub asks: Asks,
    /// The `theorem` and `claim` statements, each with the language that states it.
    pub theorems: Vec<(String, Statement)>,
    pub(super) names: RuleNames,
    /// By judgement.
    pub(super) facts: Vec<Facts>,
    /// The rules as code, once a run has needed it.
    pub(super) compiled: OnceCell<Rc<Compiled>>,
}

#[derive(Clone, Debug, Default)]
pub struct Asks {
    /// The step relation, and the sort of the terms at which it is done.
    pub steps: Option<(JudgementId, SortId)>,
    pub typing: Option<JudgementId>,
    /// The big-step relations, one for each sort that can be evaluated.
    pub derive: Vec<JudgementId>,
    /// The relation that `run` takes, where the language names one.
    pub run: Option<JudgementId>,
    pub canonical: Option<JudgementId>,
    pub input: Option<Stream>,
    pub output: Option<Stream>,
}

/// A sort of lists: the input that is left, next item outermost, or the output so far, last item outermost.
#[derive(Clone, Copy, Debug)]
pub struct Stream {
    pub sort: SortId,
    pub empty: Ctor,
    pub link: Ctor,
    /// The child of a link that is the item.
    pub item: usize,
}

/// What the search needs to know about a judgement's rules.
#[derive(Clone, Debug, Default)]
pub(super) struct Facts {
    /// For each head of the subject, the rules that may apply, in order.
    pub candidates: Vec<Vec<RuleId>>,
    /// Whether every premise is about a smaller term, so that no goal can repeat.
    pub terminates: bool,
    /// Whether a rule writes `x̂`, so that binders must be renamed apart.
    pub has_hats: bool,
    /// For each output, the input that it is the later state of.
    pub earlier: Vec<Option<usize>>,
}

/// What a goal holds besides its term.
#[derive(Clone, Debug, Default)]
pub struct Situation {
    pub store: Map,
    pub environment: Map,
    /// The types of locations. By default, each location of the store has the type that the grammar gives.
    pub typing: Option<Map>,
    pub input: Vec<Term>,
}

impl Stream {
    /// The items, outermost first.
    pub fn items<'t>(&self, mut list: &'t Term) -> impl Iterator<Item = &'t Term> + use<'t> {
        let Stream { link, item, .. } = *self;
        std::iter::from_fn(move || {
            let children = (list.ctor() == Some(link)).then(|| list.children())?;
            list = &children[1 - item];
            Some(&children[item])
        })
    }

    fn list(&self, items: &[Term], grammar: &Grammar) -> Term {
        items.iter().rev().cloned().fold(grammar.node(self.empty, []), |rest, item| {
            grammar.node(self.link, if self.item == 0 { [item, rest] } else { [rest, item] })
        })
    }
}

impl Language {
    #[inline]
    pub fn judgement(&self, id: JudgementId) -> &Judgement {
        &self.judgements[id.0]
    }

    #[inline]
    pub fn rule(&self, id: RuleId) -> &Rule {
        &self.rules[id.0]
    }

    /// The rules of a judgement that may apply to a subject with this head.
    #[inline]
    pub fn candidates(&self, judgement: JudgementId, head: Head) -> &[RuleId] {
        &self.facts[judgement.0].candidates[head.0]
    }

    #[inline]
    pub fn subject<'g>(&self, goal: &'g Goal) -> &'g Term {
        &goal.inputs[self.judgement(goal.judgement).subject]
    }

    /// Reads all that is left as a judgement.
    pub fn read_judgement(&self, parser: &mut Parser) -> Parsed<Written> {
        judgement::read(&self.judgements, parser)
    }

    /// The big-step relation for terms of `sort`.
    pub fn evaluation(&self, sort: SortId) -> Option<JudgementId> {
        self.asks.derive.iter().copied().find(|&id| self.grammar.is_within(sort, self.subject_sort(id)))
    }

    pub fn subject_sort(&self, id: JudgementId) -> SortId {
        let judgement = self.judgement(id);
        judgement.inputs[judgement.subject].sort
    }

    pub fn is_value(&self, term: &Term) -> bool {
        self.asks.steps.is_some_and(|(_, values)| self.grammar.contains(values, term))
    }

    fn streams(&self) -> impl Iterator<Item = Stream> {
        self.asks.input.into_iter().chain(self.asks.output)
    }

    /// The empty map or list of a sort, which a part that is left out stands for.
    pub fn empty(&self, sort: SortId) -> Option<Term> {
        let list = self.streams().find(|stream| stream.sort == sort).map(|stream| stream.list(&[], &self.grammar));
        list.or_else(|| self.grammar.sort(sort).map().map(|_| Term::Map(Map::default())))
    }

    /// The goal that asks a judgement about `subject`.
    pub fn goal(&self, id: JudgementId, subject: &Term, situation: &Situation) -> Goal {
        let input = |part: &judgement::Part| match self.grammar.sort(part.sort).map() {
            Some(map) => Term::Map(match (map.kind, &situation.typing, &map.initially) {
                (MapKind::Store, ..) => situation.store.clone(),
                (MapKind::Environment, ..) => situation.environment.clone(),
                (MapKind::Typing, Some(typing), _) => typing.clone(),
                (MapKind::Typing, None, Some(initially)) => {
                    situation.store.sorted().into_iter().map(|(key, _)| (key.clone(), initially.clone())).collect()
                }
                (MapKind::Typing, None, None) | (MapKind::Substitution, ..) => Map::default(),
            }),
            None => match self.asks.input.filter(|stream| stream.sort == part.sort) {
                Some(stream) => stream.list(&situation.input, &self.grammar),
                None => self.empty(part.sort).unwrap_or_else(|| subject.clone()),
            },
        };
        Goal { judgement: id, inputs: self.judgement(id).inputs.iter().map(input).collect() }
    }

    /// The store that a program starts in when none is given.
    pub fn initial_store(&self, program: &Term) -> Map {
        let Some((_, store)) = self.grammar.map_sort(MapKind::Store) else { return Map::default() };
        let Some(value) = &store.initially else { return Map::default() };
        let keys = program.shared_subterms().filter(|term| self.grammar.contains(store.key, term));
        keys.map(|key| (key.clone(), value.clone())).collect()
    }

    /// Among a judgement's outputs, the value or type.
    pub fn result<'t>(&self, id: JudgementId, outputs: &'t [Term]) -> Option<&'t Term> {
        let streams: Vec<SortId> = self.streams().map(|stream| stream.sort).collect();
        outputs.get(self.judgement(id).result(&self.grammar, &streams)?)
    }

    /// Among a goal's inputs, the store.
    pub fn store_before<'g>(&self, goal: &'g Goal) -> Option<&'g Map> {
        self.store_among(&self.judgement(goal.judgement).inputs, &goal.inputs)
    }

    /// Among a judgement's outputs, the store.
    pub fn store_after<'t>(&self, id: JudgementId, outputs: &'t [Term]) -> Option<&'t Map> {
        self.store_among(&self.judgement(id).outputs, outputs)
    }

    fn store_among<'t>(&self, parts: &[judgement::Part], terms: &'t [Term]) -> Option<&'t Map> {
        let is_store =
            |part: &judgement::Part| self.grammar.sort(part.sort).map().is_some_and(|map| map.kind == MapKind::Store);
        terms.get(parts.iter().position(is_store)?)?.as_map()
    }

    /// What was printed, last first, as these inputs or outputs of a judgement record it.
    pub fn printed<'t>(&self, terms: &'t [Term]) -> impl Iterator<Item = &'t Term> + use<'t> {
        let list = self
            .asks
            .output
            .and_then(|stream| Some((stream, terms.iter().find(|term| term.ctor() == Some(stream.link))?)));
        list.into_iter().flat_map(|(stream, list)| stream.items(list))
    }

    /// The goal for the step after one that gave `outputs`.
    pub fn next_goal(&self, goal: &Goal, outputs: &[Term]) -> Goal {
        let (judgement, mut next) = (self.judgement(goal.judgement), goal.clone());
        for (output, term) in outputs.iter().enumerate() {
            next.inputs[self.facts[goal.judgement.0].earlier[output].unwrap_or(judgement.subject)] = term.clone();
        }
        next
    }
}
