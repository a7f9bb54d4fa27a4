//! Small random rule systems, with left recursion, overlap, invented terms and negation, beside a naive enumeration.

use std::collections::{BTreeMap, BTreeSet};

use rulebook::{Command, Fuel, Library, Report, Request, Status};

const TERMS: [&str; 6] = ["a", "b", "c", "f(a)", "f(b)", "f(c)"];
/// A metavariable `k…` is one of the first three terms.
const PATTERNS: [&str; 12] = ["t1", "t2", "t3", "t1", "t2", "k1", "f(k1)", "f(k2)", "a", "b", "c", "f(a)"];
const METAVARIABLES: [&str; 5] = ["t1", "t2", "t3", "k1", "k2"];
/// Only the last relation denies the others, and they never ask it.
const RELATIONS: [&str; 3] = ["p", "q", "r"];

/// A relation with its two sides.
type Fact = (usize, String, String);

#[derive(Clone)]
enum Premise {
    Holds(Fact),
    Fails(Fact),
    Differ(String, String),
}

struct Rule {
    premises: Vec<Premise>,
    conclusion: Fact,
}

/// A generator that is the same on every platform.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    fn fact(&mut self, relations: usize) -> Fact {
        (self.below(relations), PATTERNS[self.below(12)].to_owned(), PATTERNS[self.below(12)].to_owned())
    }

    fn rule(&mut self) -> Rule {
        let conclusion = self.fact(3);
        let mut premises = Vec::new();
        for _ in 0..self.below(3) {
            premises.push(Premise::Holds(self.fact(conclusion.0.max(1) + 1)));
        }
        // A metavariable that only a denial mentions would mean "any", so denials speak of the conclusion's sides.
        let (_, left, right) = conclusion.clone();
        let is_given = !left.contains(['t', 'k']) || !right.contains(['t', 'k']);
        match self.below(6) {
            0 if is_given && !right.contains(['t', 'k']) => premises.push(Premise::Differ(left, right)),
            1 | 2 if conclusion.0 == 2 => {
                premises.push(Premise::Fails((self.below(2), left, TERMS[self.below(6)].into())))
            }
            _ => {}
        }
        Rule { premises, conclusion }
    }
}

fn text((relation, left, right): &Fact) -> String {
    format!("{left} {} {right}", RELATIONS[*relation])
}

fn chapter(rules: &[Rule], gives: [bool; 3]) -> String {
    let mut chapter = "```syntax random\nk ::= a | b | c\nt ::= k | f(k)\nprogram t\n".to_owned();
    for (name, gives) in RELATIONS.iter().zip(gives) {
        chapter += &format!("judgement {name}: t1 {name} t2{}\n", if gives { "  gives t2" } else { "" });
    }
    chapter += "```\n```rules random\n";
    for (number, rule) in rules.iter().enumerate() {
        for premise in &rule.premises {
            chapter += &match premise {
                Premise::Holds(fact) => format!("{}\n", text(fact)),
                Premise::Fails(fact) => format!("no {}\n", text(fact)),
                Premise::Differ(left, right) => format!("{left} ≠ {right}\n"),
            };
        }
        chapter += &format!("--- (R{number})\n{}\n\n", text(&rule.conclusion));
    }
    chapter + "```\n"
}

/// Each fact that holds, with the lines of a derivation.
fn enumerate(rules: &[Rule]) -> BTreeMap<Fact, Vec<String>> {
    let mut facts: BTreeMap<Fact, Vec<String>> = BTreeMap::new();
    for is_last in [false, true] {
        loop {
            let before = facts.len();
            for (number, rule) in rules.iter().enumerate().filter(|(_, rule)| (rule.conclusion.0 == 2) == is_last) {
                for choice in 0..6 * 6 * 6 * 3 * 3 {
                    let values = [choice % 6, choice / 6 % 6, choice / 36 % 6, choice / 216 % 3, choice / 648];
                    apply(number, rule, values, &mut facts);
                }
            }
            if facts.len() == before {
                break;
            }
        }
    }
    facts
}

fn apply(number: usize, rule: &Rule, values: [usize; 5], facts: &mut BTreeMap<Fact, Vec<String>>) {
    let term = |pattern: &String| match METAVARIABLES.iter().position(|name| pattern.contains(name)) {
        Some(at) => pattern.replace(METAVARIABLES[at], TERMS[values[at]]),
        None => pattern.clone(),
    };
    let instance = |(relation, left, right): &Fact| (*relation, term(left), term(right));
    let conclusion = instance(&rule.conclusion);
    if facts.contains_key(&conclusion) {
        return;
    }
    let mut lines = vec![format!("{}  (R{number})", text(&conclusion))];
    for premise in &rule.premises {
        match premise {
            Premise::Holds(fact) => match facts.get(&instance(fact)) {
                Some(below) => lines.extend(below.iter().map(|line| format!("  {line}"))),
                None => return,
            },
            Premise::Fails(fact) if facts.contains_key(&instance(fact)) => return,
            Premise::Differ(left, right) if term(left) == term(right) => return,
            _ => {}
        }
    }
    facts.insert(conclusion, lines);
}

/// The terms that an answer stands for, which may hold an unknown.
fn instances(answer: &str) -> Vec<String> {
    let terms = match answer {
        _ if answer.starts_with("?t") => &TERMS[..],
        _ if answer.starts_with("?k") => &TERMS[..3],
        _ if answer.starts_with("f(?") => &TERMS[3..],
        _ => &[answer],
    };
    terms.iter().map(|term| (*term).to_owned()).collect()
}

struct System {
    library: Library,
    chapter: String,
    asked: usize,
    unknown: usize,
}

impl System {
    /// The report, unless it says that the answer is unknown.
    fn answer(&mut self, command: Command, text: &str, all: bool) -> Option<Report> {
        let mut request = Request::new(command, "random", text);
        request.all = all;
        request.limits.fuel = Fuel::Units(20_000);
        let report = self.library.answer(&request);
        self.asked += 1;
        self.unknown += usize::from(report.status == Status::Limit);
        Some(report).filter(|report| report.status != Status::Limit)
    }

    fn expect(&mut self, command: Command, text: &str, statuses: &[Status]) {
        if let Some(report) = self.answer(command, text, false) {
            assert!(statuses.contains(&report.status), "{command:?} of\n{text}\ngives {report:?}\n{}", self.chapter);
        }
    }

    fn expect_all(&mut self, text: &str, expected: BTreeSet<String>) {
        if let Some(report) = self.answer(Command::Ask, text, true) {
            let answers = report.answers.iter().flatten().flat_map(|answer| instances(&answer.0[0].1));
            assert_eq!(answers.collect::<BTreeSet<_>>(), expected, "{text}\n{}", self.chapter);
            assert_eq!(report.status, if expected.is_empty() { Status::Refuted } else { Status::Ok });
        }
    }

    fn compare(&mut self, facts: &BTreeMap<Fact, Vec<String>>, relation: usize, given: &str) {
        let name = RELATIONS[relation];
        let related = facts.keys().filter(|fact| fact.0 == relation);
        let rights = related.clone().filter(|fact| fact.1 == given).map(|fact| fact.2.clone()).collect();
        self.expect_all(&format!("{given} {name} ?x"), rights);
        let lefts = related.clone().filter(|fact| fact.2 == given).map(|fact| fact.1.clone()).collect();
        self.expect_all(&format!("?x {name} {given}"), lefts);
        let borrowed = related.map(|fact| &facts[fact]).next_back();
        for other in TERMS {
            let fact = (relation, given.to_owned(), other.to_owned());
            let Some(lines) = facts.get(&fact) else {
                self.expect(Command::Ask, &text(&fact), &[Status::Refuted]);
                // Another fact's derivation, under this conclusion.
                if let Some(lines) = borrowed {
                    let rule = lines[0].split_once("  ").unwrap().1;
                    let forged = format!("{}  {rule}\n{}", text(&fact), lines[1..].join("\n"));
                    self.expect(Command::Check, &forged, &[Status::Refuted]);
                }
                continue;
            };
            self.expect(Command::Ask, &text(&fact), &[Status::Ok]);
            self.expect(Command::Check, &lines.join("\n"), &[Status::Ok]);
            self.expect(Command::Check, &text(&fact), &[Status::Unfinished]);
        }
    }
}

#[test]
fn no_yes_or_no_differs_from_a_bottom_up_enumeration() {
    let systems = std::env::var("RULEBOOK_SYSTEMS").map_or(120, |count| count.parse().unwrap());
    let (mut random, mut asked, mut unknown, mut held) = (Random(11), 0, 0, 0);
    for _ in 0..systems {
        let rules: Vec<Rule> = (0..4 + random.below(7)).map(|_| random.rule()).collect();
        let chapter = chapter(&rules, [0; 3].map(|_| random.below(3) > 0));
        let mut system = System { library: Library::builtin(), chapter, asked: 0, unknown: 0 };
        system
            .library
            .load("random.md", &system.chapter)
            .unwrap_or_else(|fault| panic!("{fault:?}\n{}", system.chapter));
        let facts = enumerate(&rules);
        for relation in 0..3 {
            for _ in 0..2 {
                system.compare(&facts, relation, TERMS[random.below(6)]);
            }
        }
        (asked, unknown, held) = (asked + system.asked, unknown + system.unknown, held + facts.len());
    }
    assert!(held > 10 * systems, "only {held} facts held");
    assert!(100 * unknown <= asked, "{unknown} of {asked} questions met a limit");
}
