//! What a search leaves: derivations, and the record of why a goal has none. Both are kept flat, in the solver.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::judgement::{Goal, Terms, copy_terms};
use super::matcher::{Matcher, Slots};
use super::rule::RuleId;
use super::unifier::{Miss, Unifier, rename_unknowns};
use crate::limits::Limit;
use crate::syntax::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct ProofId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FailureId(pub usize);

/// An error that a rule concluded. Every rule that waits on it concludes the same.
#[derive(Clone, Debug, PartialEq)]
pub struct Raised {
    pub message: Rc<str>,
    /// An end that the language declares to be an error has none.
    pub rule: Option<RuleId>,
    pub subject: Term,
}

#[derive(Debug, PartialEq)]
pub enum Outcome {
    Values(Terms),
    Error(Rc<Raised>),
}

/// One use of a rule. Its unknowns are read through the unifier of the answer that it belongs to.
#[derive(Clone, Debug)]
pub struct Proof {
    pub rule: RuleId,
    pub goal: Goal,
    pub outcome: Outcome,
    pub slots: Slots,
    pub premises: Vec<ProofId>,
    /// The equations that it used, and other derivations of the same answer.
    pub hidden: Vec<ProofId>,
}

/// The derivation of a goal that was solved apart from its caller, with what its unknowns are to that caller.
pub struct Import {
    pub proof: ProofId,
    pub unifier: Unifier,
    pub images: Vec<(Term, Term)>,
}

enum Node {
    Proof(Proof),
    Import(Import),
}

#[derive(Default)]
pub struct Derivations {
    nodes: Vec<Node>,
    has_imports: bool,
}

#[derive(Clone, Debug)]
pub struct Answer {
    pub outcome: Outcome,
    /// Present if the solver records.
    pub proof: Option<ProofId>,
    pub unifier: Unifier,
}

/// A goal that has no derivation.
#[derive(Clone, Debug)]
pub struct Failure {
    pub goal: Goal,
    /// Whether it is the same goal as one of its ancestors.
    pub repeated: bool,
    /// Whether it, or a goal that one of its rules needs, is repeated.
    pub diverges: bool,
    /// The rules whose conclusion matched.
    pub attempts: Vec<Attempt>,
}

/// How far a rule got.
#[derive(Clone, Debug)]
pub struct Attempt {
    pub rule: RuleId,
    pub slots: Slots,
    /// The derivations of its premises so far, if the solver records.
    pub premises: Vec<ProofId>,
    /// The premise that failed. Past the last one, the conclusion's outputs did.
    pub at: usize,
    /// The step of its clause that failed, and how many judgements it had met.
    pub step: usize,
    pub derived: usize,
    /// What was known before that premise's outputs were compared.
    pub unifier: Unifier,
    pub reason: Reason,
}

#[derive(Clone, Debug)]
pub enum Reason {
    /// The premise has no derivation.
    Premise(FailureId),
    /// The premise gave other outputs than the rule needs.
    Mismatch { goal: Goal, found: Terms, miss: Miss },
    /// A condition is false, or a computed form has no value.
    Condition,
}

impl Clone for Outcome {
    #[inline]
    fn clone(&self) -> Outcome {
        match self {
            Outcome::Values(outputs) => Outcome::Values(copy_terms(outputs)),
            Outcome::Error(raised) => Outcome::Error(raised.clone()),
        }
    }
}

impl Outcome {
    pub fn values(&self) -> Option<&[Term]> {
        if let Outcome::Values(values) = self { Some(values) } else { None }
    }
}

impl Failure {
    /// A failure about which nothing more is known.
    pub fn of(goal: &Goal) -> Failure {
        Failure { goal: goal.clone(), repeated: false, diverges: false, attempts: Vec::new() }
    }
}

/// How the unknowns of an imported derivation are read.
struct Scope {
    unifier: Unifier,
    /// `None` for the outermost derivation, whose unknowns stay.
    images: Option<FxHashMap<Term, Term>>,
}

impl Scope {
    fn read(&mut self, term: &Term, matcher: &mut Matcher) -> Term {
        let term = self.unifier.resolve(matcher.grammar, term);
        let Some(images) = &mut self.images else { return term };
        rename_unknowns(matcher.grammar, &term, &mut |unknown| match unknown {
            Term::Unknown(_, sort) => images.entry(unknown.clone()).or_insert_with(|| matcher.fresh(*sort)).clone(),
            _ => unknown.clone(),
        })
    }
}

impl Derivations {
    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn truncate(&mut self, len: usize) {
        self.nodes.truncate(len);
        self.has_imports &= len > 0;
    }

    #[inline]
    pub fn get(&self, mut id: ProofId) -> &Proof {
        loop {
            match &self.nodes[id.0] {
                Node::Proof(proof) => return proof,
                Node::Import(import) => id = import.proof,
            }
        }
    }

    /// Keeps a derivation. `rival` is an earlier one of the same answer.
    #[inline]
    pub fn add(&mut self, proof: Proof, rival: Option<ProofId>) -> ProofId {
        let id = ProofId(self.nodes.len());
        self.nodes.push(Node::Proof(proof));
        if let Some(Node::Proof(rival)) = rival.map(|rival| &mut self.nodes[rival.0]) {
            rival.hidden.push(id);
        }
        id
    }

    /// Whether a derivation, or another of the same answer, ends with this rule.
    pub fn has_rival(&self, id: ProofId, rule: RuleId) -> bool {
        let proof = self.get(id);
        proof.rule == rule || proof.hidden.iter().any(|&rival| self.get(rival).rule == rule)
    }

    pub fn import(&mut self, import: Import) -> ProofId {
        self.has_imports = true;
        self.nodes.push(Node::Import(import));
        ProofId(self.nodes.len() - 1)
    }

    /// The rule of each node of a derivation, with the equations and rivals that it hides.
    pub fn rules(&self, root: ProofId) -> Vec<RuleId> {
        let (mut pending, mut met, mut rules) = (vec![root], FxHashSet::default(), Vec::new());
        while let Some(id) = pending.pop() {
            let proof = self.get(id);
            if proof.premises.is_empty() && proof.hidden.is_empty() || met.insert(std::ptr::from_ref(proof)) {
                rules.push(proof.rule);
                pending.extend(proof.premises.iter().chain(&proof.hidden));
            }
        }
        rules
    }

    /// A copy of a derivation that has no import.
    pub fn instantiate(&mut self, root: ProofId, unifier: &Unifier, matcher: &mut Matcher) -> Result<ProofId, Limit> {
        if !self.has_imports {
            return Ok(root);
        }
        let first = ProofId(self.nodes.len());
        let mut scopes = vec![Scope { unifier: unifier.clone(), images: None }];
        let mut pending = vec![(root, 0, None::<ProofId>)];
        while let Some((id, at, parent)) = pending.pop() {
            matcher.budget.hold(self.nodes.len() * size_of::<[Node; 2]>())?;
            let scope = &mut scopes[at];
            let mut proof = match &self.nodes[id.0] {
                Node::Proof(proof) => proof.clone(),
                Node::Import(import) => {
                    let images = import.images.iter().map(|(own, image)| (own.clone(), scope.read(image, matcher)));
                    let inner = Scope { unifier: import.unifier.clone(), images: Some(images.collect()) };
                    pending.push((import.proof, scopes.len(), parent));
                    scopes.push(inner);
                    continue;
                }
            };
            let outputs = if let Outcome::Values(outputs) = &mut proof.outcome { &mut outputs[..] } else { &mut [] };
            for term in proof.goal.inputs.iter_mut().chain(outputs).chain(proof.slots.iter_mut().flatten()) {
                *term = scope.read(term, matcher);
            }
            let premises = std::mem::take(&mut proof.premises);
            // A premise that was solved apart may turn out to be the conclusion, as under transitivity.
            let is_conclusion = |&id: &ProofId| {
                let own = self.get(id);
                let outputs = own.outcome.values().unwrap_or_default();
                let Node::Import(import) = &self.nodes[id.0] else { return false };
                let inputs = own.goal.inputs.iter().map(|input| import.unifier.resolve(matcher.grammar, input));
                own.goal.judgement == proof.goal.judgement
                    && proof.goal.inputs.iter().chain(outputs).all(Term::is_ground)
                    && own.outcome == proof.outcome
                    && inputs.eq(proof.goal.inputs.iter().cloned())
            };
            if let Some(same) = premises.iter().copied().find(is_conclusion) {
                pending.push((same, at, parent));
                continue;
            }
            let copy = self.add(proof, None);
            pending.extend(premises.into_iter().rev().map(|premise| (premise, at, Some(copy))));
            if let Some(Node::Proof(parent)) = parent.map(|parent| &mut self.nodes[parent.0]) {
                parent.premises.push(copy);
            }
        }
        Ok(first)
    }
}
