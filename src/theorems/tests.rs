//! Tests of the generator and the shrinker, and that the theorems of unification can fail.

use super::unification::{self, Algorithm, Tree, by_the_rules};
use super::{Generator, Options, Standing};
use crate::limits::{Budget, Limits};
use crate::query::Library;
use crate::rules::{Language, Situation, Solver};
use crate::syntax::Term;

fn is_typed(language: &Language, term: &Term, situation: &Situation) -> bool {
    let goal = language.goal(language.asks.typing.unwrap(), term, situation);
    Solver::new(language, &mut Budget::of(100_000), false).solve(&goal).unwrap().is_ok()
}

/// Whether some binder stands in the scope of another of its name.
fn shadows(language: &Language, term: &Term) -> bool {
    let binders = |term: &Term| term.ctor().map_or(&[][..], |ctor| &language.grammar.production(ctor).binders);
    term.subterms().any(|outer| {
        binders(outer).iter().any(|own| {
            let mut inside = own.scope.iter().flat_map(|&child| outer.children()[child].subterms());
            inside.any(|inner| {
                binders(inner).iter().any(|other| inner.children()[other.name] == outer.children()[own.name])
            })
        })
    })
}

#[test]
fn generated_programs_are_closed_and_typed_and_often_shadow() {
    for name in ["l1", "l2", "l2ref", "hofl"] {
        let language = Library::builtin().language(name).unwrap();
        let mut generator = Generator::new(&language, 1, &[]);
        generator.has_addresses = false;
        let programs: Vec<_> = (0..300).map(|_| generator.program(16).unwrap()).collect();
        for (term, situation) in &programs {
            assert!(language.grammar.free_variables(term).is_empty(), "{}", language.grammar.print(term));
            assert!(is_typed(&language, term, situation), "{name}: {}", language.grammar.print(term));
        }
        let shadowing = programs.iter().filter(|(term, _)| shadows(&language, term)).count();
        assert!(shadowing >= 30, "{name}: only {shadowing} of 300 programs shadow a name");
    }
}

#[test]
fn the_grammar_alone_gives_every_production() {
    for name in ["l1", "l2", "l2ref", "imp", "hofl"] {
        let language = Library::builtin().language(name).unwrap();
        let (grammar, mut generator) = (&language.grammar, Generator::new(&language, 1, &[]));
        let mut missing: Vec<_> = grammar.ctors().collect();
        for sort in grammar.sort_ids().filter(|&sort| grammar.sort(sort).map().is_none()) {
            for _ in 0..200 {
                let term = generator.term(sort, 12).unwrap();
                assert!(grammar.contains(sort, &term), "{name}: {}", grammar.print(&term));
                missing.retain(|&ctor| term.subterms().all(|part| part.ctor() != Some(ctor)));
            }
        }
        assert_eq!(missing.iter().map(|&ctor| grammar.shape(ctor)).collect::<Vec<_>>(), [""; 0], "{name}");
    }
}

#[test]
fn shrinking_changes_two_annotations_together() {
    let language = Library::builtin().language("l1").unwrap();
    let (grammar, sort) = (&language.grammar, language.grammar.program.unwrap());
    let text = "if 7 >= 2 then (fn f:(int -> bool) -> int => 41) (fn y:int -> bool => 3 + 4) else 5";
    let start = grammar.read_program(text, sort, Limits::default()).unwrap().term;
    let applies_to_a_function = |terms: &[Term]| {
        let is_function = |term: &Term| term.ctor().is_some_and(|ctor| grammar.shape(ctor).starts_with("fn"));
        is_typed(&language, &terms[0], &Situation::default())
            && terms[0]
                .subterms()
                .any(|part| matches!(part.children(), [left, right] if is_function(left) && is_function(right)))
    };
    let least = Generator::new(&language, 0, &[]).shrink(&[sort], vec![start], applies_to_a_function);
    assert_eq!(grammar.print(&least[0]), "(fn x:int → int ⇒ 0) (fn x:int ⇒ 0)");
}

fn refuted(algorithm: Algorithm) -> Vec<&'static str> {
    let is_refuted = |&theorem: &_| {
        let options = Options { cases: Some(300), ..Options::default() };
        matches!(unification::search(theorem, algorithm, &options).unwrap().standing, Standing::Refuted(_))
    };
    unification::THEOREMS.into_iter().filter(is_refuted).map(|(name, _)| name).collect()
}

#[test]
fn each_theorem_of_unification_catches_a_wrong_algorithm() {
    assert_eq!(refuted(|equations| by_the_rules(&equations[..equations.len().min(1)])), ["unifies"]);
    assert_eq!(refuted(|_| (None, Vec::new())), ["most general"]);
    // Renaming the variables of a unifier leaves it a unifier.
    fn renamed(tree: &Tree) -> Tree {
        match tree {
            Tree::Variable(variable) => Tree::Variable((variable + 1) % 3),
            Tree::Apply(symbol, parts) => Tree::Apply(*symbol, parts.iter().map(renamed).collect()),
        }
    }
    let found = refuted(|equations| (by_the_rules(equations).0.map(|own| own.each_ref().map(renamed)), Vec::new()));
    assert!(found.contains(&"idempotent") && !found.contains(&"unifies"), "{found:?}");
}
