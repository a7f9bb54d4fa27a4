//! Writes facts in the language's notation, with the names that the proof has for their terms.

use super::phrases::Scope;
use super::trusted::{Alternative, Atom, Expr, Fact, Formula, Goal, Height, Relation, Symbolic};
use crate::rules::Display;
use crate::syntax::computed::{self, Primitive as Operator};
use crate::syntax::{Ctor, Map, Origin, SortId, Symbol, Term};

const SIGNS: [&str; 14] = ["+", "-", "×", "/", "mod", "=", "≠", "<", "≤", ">", "≥", "and", "or", "not"];

#[derive(Clone)]
pub struct Writer<'t> {
    goal: Goal<'t>,
    names: Vec<(Expr, Symbol)>,
    /// Names that mean something else.
    taken: Vec<Symbol>,
}

/// `e1'` for `e'`, or the next that is free.
pub fn numbered(name: Symbol, is_taken: &dyn Fn(Symbol) -> bool) -> Symbol {
    let stem = name.as_str().trim_end_matches('\'');
    let (letters, primes) =
        (stem.trim_end_matches(|own: char| own.is_ascii_digit() || own == '_'), &name.as_str()[stem.len()..]);
    (1..).map(|number| Symbol::new(&format!("{letters}{number}{primes}"))).find(|own| !is_taken(*own)).unwrap_or(name)
}

impl<'t> Writer<'t> {
    pub fn new(goal: &Goal<'t>, scope: &Scope) -> Self {
        let (grammar, mut names) = (goal.theory.sorts.grammar, Vec::new());
        for (name, value) in &scope.names {
            let value = goal.normal(value);
            let is_atomic = matches!(value, Expr::Free(_) | Expr::Apply(Symbolic::Lowest(_) | Symbolic::Fresh(..), _));
            if is_atomic
                && grammar.metavariable(name.as_str()).is_some_and(|(_, sort)| sort == goal.laws().range(&value))
            {
                names.push((value, *name));
            }
        }
        Writer { goal: goal.clone(), names, taken: scope.names.iter().map(|(name, _)| *name).collect() }
    }

    /// Goes on to a later goal, with the same names.
    pub fn enter(&mut self, goal: &Goal<'t>) {
        for (term, _) in self.names.iter_mut().filter(|(term, _)| term.is_function()) {
            *term = goal.normal(term);
        }
        self.goal = goal.clone();
    }

    pub fn has_named(&self, term: &Expr) -> bool {
        self.names.iter().any(|(own, _)| own == term)
    }

    fn name(&mut self, term: &Expr, wish: Symbol) -> Term {
        let known = self.names.iter().find(|(own, _)| own == term).map(|(_, name)| *name);
        let name = known.unwrap_or_else(|| {
            let name = if self.taken.contains(&wish) { numbered(wish, &|own| self.taken.contains(&own)) } else { wish };
            self.taken.push(name);
            self.names.push((term.clone(), name));
            name
        });
        Term::Name(name, Origin::NONE)
    }

    /// The spelling of substitution that the language's rules use.
    fn substitution(&self) -> Ctor {
        let spellings = [computed::SUBSTITUTE_BEFORE, computed::SUBSTITUTE_AFTER, computed::SUBSTITUTE_ARROW];
        let terms = self.goal.theory.sorts.language.rules.iter().flat_map(|rule| rule.terms()).flat_map(Term::subterms);
        terms.filter_map(Term::ctor).find(|ctor| spellings.contains(ctor)).unwrap_or(spellings[0])
    }

    fn build(&mut self, term: &Expr) -> Term {
        let sorts = &self.goal.theory.sorts;
        let (grammar, root) = match term {
            Expr::Free(var) | Expr::Bound(var) => {
                let is_own = sorts.grammar.metavariable(var.name.as_str()).is_some_and(|(_, sort)| sort == var.sort);
                return self.name(term, if is_own { var.name } else { sorts.letter(var.sort) });
            }
            Expr::Leaf(leaf) => return leaf.clone(),
            Expr::Apply(Symbolic::Lowest(sort) | Symbolic::Fresh(_, sort), _) => {
                return self.name(term, sorts.letter(*sort));
            }
            Expr::Apply(root, _) => (sorts.grammar, *root),
        };
        let mut parts: Vec<Term> = term.parts().iter().map(|part| self.build(part)).collect();
        let word = |text: &str| Term::Name(Symbol::new(text), Origin::NONE);
        match root {
            Symbolic::Production(ctor) => grammar.node(ctor, parts),
            Symbolic::Empty => Term::Map(Map::default()),
            Symbolic::Update => {
                let sort = grammar.sort_ids().find(|&sort| self.goal.laws().fits(term, sort));
                let is_listed = sort
                    .and_then(|sort| grammar.sort(sort).map())
                    .is_some_and(|map| !map.has_braces && map.kind == crate::syntax::MapKind::Environment);
                grammar.node(if is_listed { computed::EXTEND } else { computed::UPDATE }, parts)
            }
            Symbolic::Lookup(_) if parts[0].ctor() == Some(computed::EXTEND) => {
                grammar.node(computed::LOOKUP, [word(&format!("({})", grammar.print(&parts[0]))), parts[1].clone()])
            }
            Symbolic::Lookup(_) => grammar.node(computed::LOOKUP, parts),
            Symbolic::Substitute => {
                let spelling = self.substitution();
                match spelling {
                    computed::SUBSTITUTE_BEFORE => parts.reverse(),
                    computed::SUBSTITUTE_AFTER => parts.swap(1, 2),
                    _ => parts.rotate_left(1),
                }
                grammar.node(spelling, parts)
            }
            Symbolic::Calculate if parts.len() == 3 => {
                parts.swap(0, 1);
                grammar.node(computed::CALCULATE, [grammar.node(computed::BINARY, parts)])
            }
            Symbolic::Calculate => grammar.node(computed::CALCULATE, [grammar.node(computed::UNARY, parts)]),
            Symbolic::Sign(sign) => word(SIGNS.iter().find(|own| Operator::named(own) == Some(sign)).unwrap_or(&"?")),
            _ => word("undefined"),
        }
    }

    fn display(&self) -> Display<'t> {
        Display { brief: true, ..Display::new(self.goal.theory.sorts.language, usize::MAX) }
    }

    pub fn term(&mut self, term: &Expr) -> String {
        if term.root() == Some(Symbolic::Empty) {
            return "∅".to_owned();
        }
        let term = self.build(term);
        self.display().term(&term).unwrap_or_default()
    }

    fn noun(&self, sort: SortId) -> String {
        self.goal.theory.sorts.grammar.sort(sort).a_noun()
    }

    fn judgement(&mut self, atom: &Atom) -> Option<String> {
        let Relation::Derives(judged) = atom.relation else { return None };
        let count = self.goal.theory.sorts.language.judgement(judged.judgement).inputs.len();
        let shown = if judged.fails { count } else { atom.terms.len() };
        let terms: Vec<Term> = atom.terms[..shown].iter().map(|term| self.build(term)).collect();
        let (inputs, outputs) = terms.split_at(count);
        let error = self.display().error(judged.judgement, inputs, "").ok()?;
        let arrow = error.strip_suffix(" error \"\"")?;
        let text = match &atom.terms[shown..] {
            [Expr::Leaf(message)] => format!("{arrow} error \"{}\"", message.as_symbol()?),
            [_] => format!("{arrow} error"),
            _ => self.display().judgement(judged.judgement, inputs, outputs).ok()?,
        };
        let text = match text.strip_prefix(arrow) {
            Some(rest) if judged.repeats => format!("{arrow}*{rest}"),
            _ => text,
        };
        Some(if atom.holds { text } else { format!("no {text}") })
    }

    pub fn atom(&mut self, atom: &Atom) -> String {
        if let Some(text) = self.judgement(atom) {
            return text;
        }
        let pick = |yes, no| if atom.holds { yes } else { no };
        if let [Expr::Apply(Symbolic::Lookup(_), parts), Expr::Apply(Symbolic::Undefined, _)] = &atom.terms[..] {
            return format!("{} {} Dom({})", self.term(&parts[1]), pick("∉", "∈"), self.term(&parts[0]));
        }
        let mut texts: Vec<String> = atom.terms.iter().map(|term| self.term(term)).collect();
        // The core matches the left side of an equation against the right one, and so has them in the other order.
        if atom.relation == Relation::Equal
            && !atom.terms[0].is_function()
            && !atom.terms[1].any(&|own| matches!(own, Expr::Bound(_)))
        {
            texts.reverse();
        }
        let (first, rest, no) = (&texts[0], texts[1..].join(", "), pick("", "no "));
        match atom.relation {
            Relation::Equal => format!("{first} {} {rest}", pick("=", "≠")),
            Relation::Alike => format!("{first} {} {rest} up to bound names", pick("=", "≠")),
            Relation::Is(sort) => format!("{first} is {}{}", pick("", "not "), self.noun(sort)),
            Relation::Among => format!("{first} {} {{{rest}}}", pick("∈", "∉")),
            Relation::Less => format!("{first} {} {rest}", pick("<", "≥")),
            Relation::Free => format!("{first} {} fv({rest})", pick("∈", "∉")),
            Relation::Named => format!("{first} {} names({rest})", pick("∈", "∉")),
            Relation::Closed => format!("{no}{first} closed"),
            Relation::Smaller => format!("{first} is a part of {rest}"),
            Relation::Entries(..) => format!("{no}{first} ⊆ {rest}"),
            Relation::Keys(..) => format!("{no}Dom({first}) ⊆ Dom({rest})"),
            Relation::Typed(..) | Relation::Derives(_) => format!("{no}{first} ⊢ {rest}"),
        }
    }

    /// The fact with no quotes, if a theorem could state it in one piece.
    pub fn plain(&mut self, fact: &Fact) -> Option<String> {
        match fact {
            Fact::Atom(atom) => Some(self.atom(atom)),
            Fact::Formula(formula) => match (&formula.given[..], &formula.alternatives[..]) {
                ([Fact::Atom(atom)], []) => Some(self.atom(&atom.opposite())),
                _ => None,
            },
        }
    }

    /// Each atom between backquotes, with words between them.
    pub fn fact(&mut self, fact: &Fact) -> String {
        match (self.plain(fact), fact) {
            (None, Fact::Formula(formula)) => self.formula(formula),
            (text, _) => format!("`{}`", text.unwrap_or_default()),
        }
    }

    pub fn facts(&mut self, facts: &[Fact]) -> String {
        facts.iter().map(|fact| self.fact(fact)).collect::<Vec<_>>().join(" and ")
    }

    pub fn alternatives(&mut self, alternatives: &[Alternative]) -> String {
        let goal = self.goal.clone();
        let texts: Vec<String> =
            alternatives.iter().map(|own| self.facts(&own.map(&|term| goal.normal(term)).facts)).collect();
        if texts.is_empty() { "a contradiction".to_owned() } else { texts.join(" or ") }
    }

    pub fn formula(&mut self, formula: &Formula) -> String {
        let condition = |fact: &Fact| match fact.atom() {
            Some(atom) if atom.height == Height::Lower => format!("{} has a lower derivation", self.fact(fact)),
            _ => self.fact(fact),
        };
        let given = formula.given.iter().map(condition).collect::<Vec<_>>().join(" and ");
        let conclusion = self.alternatives(&formula.alternatives);
        if given.is_empty() { conclusion } else { format!("if {given}, then {conclusion}") }
    }
}
