//! A language: its grammar, judgements and rules, and which judgement each command asks.

use std::cell::OnceCell;
use std::rc::Rc;

use super::core::{Action, Clause, Step};
use super::ends::{Start, Terminal};
use super::judgement::{self, Goal, Judgement, JudgementId, Terms, Written};
use super::machine::Compiled;
use super::names::RuleNames;
use super::primitives::Primitive;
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
    /// The `theorem`, `lemma` and `claim` statements, each with the language that states it.
    pub theorems: Vec<(String, Statement)>,
    /// The lines of each `proof` block, with the language that it is written for.
    pub proofs: Vec<(String, Vec<Statement>)>,
    pub(super) names: RuleNames,
    pub(super) starts: Vec<Start>,
    pub(super) terminals: Vec<Terminal>,
    /// Whether a rule makes up names.
    pub(super) makes_names: bool,
    /// By judgement.
    pub(super) facts: Vec<Facts>,
    /// The rules as code, once a run has needed it.
    pub(super) compiled: OnceCell<Rc<Compiled>>,
}

#[derive(Clone, Debug, Default)]
pub struct Asks {
    /// The step relation, and the sort of the terms at which it is done.
    pub steps: Option<(JudgementId, Option<SortId>)>,
    pub typing: Option<JudgementId>,
    /// The judgement that gives a type and then its equations.
    pub equations: Option<JudgementId>,
    /// The big-step relations, one for each sort that can be evaluated.
    pub derive: Vec<JudgementId>,
    /// The relation that `run` takes, where the language names one.
    pub run: Option<JudgementId>,
    pub canonical: Option<JudgementId>,
    /// The functions that give meanings, one for each sort that has them.
    pub denote: Vec<JudgementId>,
    /// The label of a step that cannot be seen from outside.
    pub silent: Option<Term>,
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
    /// The equations whose left side overlaps that of an earlier one.
    pub shadowed: Vec<RuleId>,
    /// Whether each call that can lead back to it is about a smaller subject, or about smaller terms in all.
    pub shrinks_subject: bool,
    pub shrinks_inputs: bool,
    /// Whether a rule writes `x̂`, so that binders must be renamed apart.
    pub has_hats: bool,
    /// The judgement itself, and those that its rules lead to.
    pub reached: Vec<JudgementId>,
    /// The rest hold if they do of a judgement that it asks. It is impure if its answers depend on the names in use.
    pub is_impure: bool,
    /// Whether a rule invents an input of a premise, or asks of its own subject again.
    pub is_open_ended: bool,
    pub raises: bool,
    /// Whether a rule lets the name of a binder out of its scope.
    pub leaks: bool,
    pub needs_names_apart: bool,
    /// For each output, the input that it stands in for after a step.
    pub later: Vec<Option<usize>>,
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
        judgement::read(&self.judgements, false, parser)
    }

    /// The same, or as an equation about a function.
    pub fn read_question(&self, parser: &mut Parser) -> Parsed<Written> {
        judgement::read(&self.judgements, true, parser)
    }

    #[inline]
    pub fn is_function(&self, id: JudgementId) -> bool {
        self.judgement(id).function.is_some()
    }

    /// Whether a search for the judgement may invent a term, or come back to the same one.
    pub fn is_open_ended(&self, id: JudgementId) -> bool {
        self.facts[id.0].is_open_ended
    }

    pub fn is_step(&self, id: JudgementId) -> bool {
        self.asks.steps.is_some_and(|(step, _)| step == id)
    }

    /// Whether its answers may differ for terms that differ only in their bound names, against the author's intent.
    ///
    /// An evaluator that keeps a parameter's name is not suspected, since dynamic scope depends on names on purpose.
    pub fn depends_on_names(&self, id: JudgementId) -> bool {
        let facts = &self.facts[id.0];
        let has_labels = self.is_step(id) && facts.later.contains(&None);
        facts.leaks && !facts.has_hats && (facts.needs_names_apart || has_labels || self.asks.typing == Some(id))
    }

    /// Whether the judgement is one by which programs run.
    pub fn runs(&self, id: JudgementId) -> bool {
        self.is_step(id) || self.asks.derive.contains(&id) || self.asks.run == Some(id) || self.is_function(id)
    }

    pub fn is_asked(&self, id: JudgementId) -> bool {
        self.runs(id) || self.asks.typing == Some(id) || self.asks.canonical == Some(id)
    }

    pub fn calls_function(&self, step: &Step) -> bool {
        matches!(step.action, Action::Call { judgement, .. } if self.is_function(judgement))
    }

    /// The calls of a clause that a derivation shows, each with its step.
    pub fn shown_calls<'c>(&'c self, clause: &'c Clause) -> impl Iterator<Item = (usize, JudgementId, &'c Terms)> {
        clause.steps.iter().enumerate().filter_map(|(at, step)| match &step.action {
            Action::Call { judgement, inputs } if !self.is_function(*judgement) => Some((at, *judgement, inputs)),
            _ => None,
        })
    }

    /// The call whose outputs the step at `at` compares, if that is what it does.
    pub fn compared_call<'c>(&'c self, clause: &'c Clause, at: usize) -> Option<(JudgementId, &'c Terms)> {
        let (call, judgement, inputs) = self.shown_calls(clause).take_while(|(call, ..)| *call < at).last()?;
        let is_its_own = |step: &Step| step.source.premise == clause.steps[call].source.premise;
        (is_its_own(&clause.steps[at]) && !self.calls_function(&clause.steps[at])).then_some((judgement, inputs))
    }

    /// The call for the step that a small-step rule passes on: of its own judgement, or of any within a context.
    pub fn inner_step<'c>(&'c self, rule: &'c Rule) -> Option<(usize, JudgementId, &'c Terms)> {
        let has_context = || rule.clause.applies(|own| matches!(own, Primitive::Places(_)));
        let own = self.shown_calls(&rule.clause).find(|(_, judgement, _)| *judgement == rule.conclusion.judgement);
        own.or_else(|| {
            self.shown_calls(&rule.clause).find(|(at, ..)| !rule.clause.received(*at).is_empty() && has_context())
        })
    }

    /// Whether a part of this sort is neither a map nor a stream.
    pub fn is_term(&self, sort: SortId) -> bool {
        self.grammar.sort(sort).map().is_none() && self.streams().all(|stream| stream.sort != sort)
    }

    /// Whether a configuration has other terms than its subject.
    pub fn has_several_terms(&self, id: JudgementId) -> bool {
        self.judgement(id).inputs.iter().filter(|part| self.is_term(part.sort)).count() > 1
    }

    /// The big-step relation for terms of `sort`.
    pub fn evaluation(&self, sort: SortId) -> Option<JudgementId> {
        self.asks.derive.iter().copied().find(|&id| self.grammar.is_within(sort, self.asked_sort(id)))
    }

    pub fn subject_sort(&self, id: JudgementId) -> SortId {
        let judgement = self.judgement(id);
        judgement.inputs[judgement.subject].sort
    }

    /// The sorts of the outputs that make up a step's label.
    pub fn label_sorts(&self, id: JudgementId) -> Vec<SortId> {
        let judgement = self.judgement(id);
        let is_label = |output: &usize| self.is_step(id) && judgement.replaces(*output, &self.grammar).is_none();
        (0..judgement.outputs.len()).filter(is_label).map(|output| judgement.outputs[output].sort).collect()
    }

    pub fn is_value(&self, term: &Term) -> bool {
        self.asks.steps.and_then(|(_, values)| values).is_some_and(|values| self.grammar.contains(values, term))
    }

    fn streams(&self) -> impl Iterator<Item = Stream> {
        self.asks.input.into_iter().chain(self.asks.output)
    }

    /// The empty map or list of a sort, which a part that is left out stands for.
    pub fn empty(&self, sort: SortId) -> Option<Term> {
        let list = self.streams().find(|stream| stream.sort == sort).map(|stream| stream.list(&[], &self.grammar));
        list.or_else(|| self.grammar.sort(sort).map().map(|_| Term::Map(Map::default())))
    }

    /// The goal that has `subject` for its term, where no `start` says otherwise.
    pub fn usual_goal(&self, id: JudgementId, subject: &Term, situation: &Situation) -> Goal {
        let input = |part: &judgement::Part| self.usual_input(part.sort, situation).unwrap_or_else(|| subject.clone());
        Goal { judgement: id, inputs: self.judgement(id).inputs.iter().map(input).collect() }
    }

    /// The map or stream of this sort that a judgement starts with.
    pub(super) fn usual_input(&self, sort: SortId, situation: &Situation) -> Option<Term> {
        if let Some(stream) = self.asks.input.filter(|stream| stream.sort == sort) {
            return Some(stream.list(&situation.input, &self.grammar));
        }
        let Some(map) = self.grammar.sort(sort).map() else { return self.empty(sort) };
        Some(Term::Map(match (map.kind, &situation.typing, &map.initially) {
            (MapKind::Store, ..) => situation.store.clone(),
            (MapKind::Environment, ..) => situation.environment.clone(),
            (MapKind::Typing, Some(typing), _) => typing.clone(),
            (MapKind::Typing, None, Some(initially)) => {
                situation.store.sorted().into_iter().map(|(key, _)| (key.clone(), initially.clone())).collect()
            }
            _ => Map::default(),
        }))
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
        let judgement = self.judgement(id);
        let next = self.facts[id.0].later.iter().position(|input| *input == Some(judgement.subject));
        let first = || judgement.outputs.iter().position(|part| self.is_term(part.sort));
        outputs.get(next.filter(|_| self.is_step(id)).or_else(first)?)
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
        let mut next = goal.clone();
        for (input, term) in self.facts[goal.judgement.0].later.iter().zip(outputs) {
            if let Some(input) = input {
                next.inputs[*input] = term.clone();
            }
        }
        next
    }

    /// The input that an output of a step stands in for. A label has none.
    pub fn replaced(&self, id: JudgementId, output: usize) -> Option<usize> {
        self.facts[id.0].later[output]
    }

    /// The label among the outputs of a step. Several are made one list.
    pub fn label(&self, id: JudgementId, outputs: &[Term]) -> Option<Term> {
        let later = self.facts[id.0].later.iter();
        let mut labels = outputs.iter().zip(later).filter(|(_, input)| input.is_none()).map(|own| own.0);
        if labels.clone().count() > 1 {
            Some(super::primitives::list_of(&self.grammar, labels.cloned().collect()))
        } else {
            labels.next().cloned()
        }
    }
}
