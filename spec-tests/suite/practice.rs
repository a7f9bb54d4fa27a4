//! `practice` makes problems that are what they say, and are worth doing.

use std::collections::HashSet;

use serde_json::Value;

use crate::support::{Scratch, rulebook};

fn items(list: &Value) -> impl Iterator<Item = &Value> {
    list.as_array().into_iter().flatten()
}

fn problems(language: &str, kind: &str, seed: &str, count: &str) -> Vec<Value> {
    let answer =
        rulebook(&["practice", "-l", language, "--kind", kind, "--seed", seed, "--count", count, "--format", "json"]);
    assert_eq!(answer.code, 0, "{language} {kind}: {answer:?}");
    items(&answer.json()["problems"]).cloned().collect()
}

fn solve(language: &str, command: &[&str], problem: &Value) -> Value {
    let mut words =
        [command, &["-l", language, "--format", "json", "-e", problem["program"].as_str().unwrap()]].concat();
    words.extend(items(&problem["flags"]).map(|word| word.as_str().unwrap()));
    rulebook(&words).json()
}

fn rules_of(node: &Value, rules: &mut Vec<String>) {
    rules.extend(node["rule"].as_str().map(str::to_owned));
    rules.extend(items(&node["rules"]).map(|rule| rule.as_str().unwrap().to_owned()));
    items(&node["premises"]).for_each(|premise| rules_of(premise, rules));
}

#[test]
fn each_problem_has_the_answer_that_it_states() {
    for (language, kinds) in [
        ("l1", "parse fv subst type steps check"),
        ("l2ref", "run"),
        ("imp", "derive denote check"),
        ("hofl", "type canonical unify"),
    ] {
        for kind in kinds.split(' ') {
            let made = problems(language, kind, "1", "2");
            assert!(made.len() == 2 && made[0]["program"] != made[1]["program"], "{made:?}");
            for problem in made {
                let mut answer = solve(language, &[kind], &problem);
                answer["rules"] = items(&answer["steps"]).map(|step| step["rules"].clone()).collect();
                for (key, wanted) in problem["expect"].as_object().unwrap() {
                    assert_eq!(&answer[key], wanted, "{language} {kind}: {problem}");
                }
            }
        }
    }
}

#[test]
fn a_problem_takes_three_rules_and_at_most_a_page() {
    for (language, command) in [("l2", &["steps"][..]), ("hofl", &["derive"]), ("l1", &["type", "--show", "tree"])] {
        for problem in problems(language, command[0], "2", "4") {
            let (answer, mut rules) = (solve(language, command, &problem), Vec::new());
            rules_of(&answer["derivation"], &mut rules);
            let nodes = rules.len();
            items(&answer["steps"]).for_each(|step| rules_of(step, &mut rules));
            assert!(rules.iter().collect::<HashSet<_>>().len() >= 3, "{problem}");
            assert!(nodes <= 22 && items(&answer["steps"]).count() <= 13, "{problem}");
        }
    }
}

#[test]
fn a_problem_has_no_dead_or_idle_code() {
    let idle = regex::Regex::new(r"(if|while) (true|false) (then|do)|skip;|; skip|[+-] 0\b|[*×] 1\b").unwrap();
    let binder = regex::Regex::new(r"(?:fn|let) (\w+):").unwrap();
    for problem in [problems("imp", "run", "3", "6"), problems("l1", "run", "3", "6")].concat() {
        let program = problem["program"].as_str().unwrap();
        assert!(!idle.is_match(program), "{program}");
        for bound in binder.captures_iter(program) {
            let uses = program.split(|own: char| !own.is_alphanumeric()).filter(|word| *word == &bound[1]);
            assert!(uses.count() > 1, "{program}");
        }
    }
}

#[test]
fn a_seed_fixes_the_problems_and_a_count_only_adds_to_them() {
    let three = problems("l1", "type", "5", "3");
    assert_eq!(problems("l1", "type", "5", "2"), three[..2]);
    assert_ne!(problems("l1", "type", "6", "3"), three);
}

#[test]
fn a_language_of_ones_own_has_problems_or_says_why_not() {
    let scratch = Scratch::default();
    let chapter = "```syntax own extends imp\nc ::= ... | twice c\n```\n\
                   ```rules own\n⟨c; c, σ⟩ → σ'\n---- (twice)\n⟨twice c, σ⟩ → σ'\n```\n";
    scratch.write("own.md", chapter);
    let practice = |kind| scratch.rulebook(&["practice", "--spec", "own.md", "--kind", kind, "--count", "20"]);
    assert!(practice("derive").stdout.contains("(twice)"));
    let refused = practice("steps");
    assert!(refused.code == 2 && refused.stdout.contains("no small-step rules"), "{refused:?}");
    assert_eq!(rulebook(&["practice", "-l", "l1", "--count", "99999"]).code, 2);
    assert_eq!(rulebook(&["practice", "-l", "l1", "--fuel", "1"]).code, 3);
}

#[test]
fn a_worksheet_has_its_key_on_a_later_page() {
    for (format, new_page, tree) in
        [("latex", "\\newpage", "\\begin{prooftree}"), ("typst", "#pagebreak()", "[#prooftree(")]
    {
        let sheet =
            rulebook(&["practice", "-l", "hofl", "--kind", "derive", "--count", "2", "--format", format]).stdout;
        let (problems, key) = sheet.split_once(new_page).unwrap();
        assert!(problems.contains("Problem 2") && !problems.contains(tree), "{sheet}");
        assert_eq!(key.matches(tree).count(), 2, "{sheet}");
    }
}
