//! Builds the book's derivations choice by choice, and holds the builder and `check` to each other.

use super::{Building, Construction, Deed};
use crate::query::{Command, Layout, Library, Request};
use crate::render::text;
use crate::report::{RemarkKind, Status};
use crate::rules::Choice;
use crate::{Fuel, embedded, examples};

/// A reader at the builder.
struct Reader<'l> {
    library: &'l Library,
    request: Request,
    now: Construction,
}

impl<'l> Reader<'l> {
    fn new(library: &'l Library, request: Request) -> Self {
        let now = library.build(&request, Building::default(), None);
        assert_eq!(now.report.error, None);
        Reader { library, request, now }
    }

    /// Gives the builder's remark.
    fn does(&mut self, goal: usize, deed: Deed) -> String {
        let building = Building { choices: self.now.choices.clone(), goal, deed, ..Building::default() };
        self.now = self.library.build(&self.request, building, None);
        self.now.built.remark.as_ref().map(|remark| remark.text.clone()).unwrap_or_default()
    }

    fn tries(&mut self, goal: usize, rule: &str) -> String {
        self.does(goal, Deed::Apply { rule: rule.to_owned(), way: None })
    }

    fn applies(&mut self, rules: &str) {
        for rule in rules.split(' ') {
            assert_eq!(self.tries(0, rule), "", "{rule}");
        }
    }

    fn text(&self, writes_goals: bool) -> String {
        let building = Building { choices: self.now.choices.clone(), writes_goals, ..Building::default() };
        text::work(&self.library.build(&self.request, building, None).written)
    }

    fn shown(&self) -> String {
        text::work(&crate::Report { layout: Some(Layout::Outline), ..self.now.report.clone() })
    }
}

fn imp(program: &str, store: &str) -> Request {
    Request { store: Some(store.to_owned()), ..Request::new(Command::Derive, "imp", program) }
}

fn checked(library: &Library, request: &Request, text: &str) -> crate::Report {
    library.answer(&Request {
        command: Command::Check,
        programs: vec![text.to_owned()],
        show: None,
        is: None,
        ..request.clone()
    })
}

#[test]
fn unknowns_fill_in_as_the_tree_grows() {
    let library = Library::builtin();
    let mut reader = Reader::new(&library, imp("x := 1 + 2; y := x", "{}"));
    reader.applies("seq assign sum num");
    let expected = "\
⟨x := 1 + 2; y := x, {}⟩ → σ'  (seq)
  ⟨x := 1 + 2, {}⟩ → {x ↦ m}  (assign)
    ⟨1 + 2, {}⟩ → m  (sum)  where m = ⟦1 + n2⟧
      ⟨1, {}⟩ → 1  (num)
      ⟨2, {}⟩ → n2
  ⟨y := x, {x ↦ m}⟩ → σ'
";
    assert_eq!(reader.shown(), expected);
    reader.applies("num");
    assert_eq!(reader.now.built.goal, Some((0, "⟨y := x, {x ↦ 3}⟩ → σ'".to_owned())));
}

#[test]
fn goals_may_be_taken_from_the_right() {
    let library = Library::builtin();
    let mut reader = Reader::new(&library, imp("x := 4; y := x", "{}"));
    for (goal, rule) in [(0, "seq"), (1, "assign"), (1, "ide"), (0, "assign"), (0, "num")] {
        assert_eq!(reader.tries(goal, rule), "");
    }
    assert!(reader.text(false).starts_with("⟨x := 4; y := x, {}⟩ → {x ↦ 4, y ↦ 4}  (seq)"));
    assert_eq!(checked(&library, &reader.request, &reader.text(true)).status, Status::Ok, "{}", reader.text(true));
}

#[test]
fn a_rule_that_does_not_fit_says_why() {
    let library = Library::builtin();
    let mut reader = Reader::new(&library, Request::new(Command::Type, "l1", "1 + true"));
    assert_eq!(reader.tries(0, "TINT"), "TINT needs `1 + true` to be an integer");
    reader.applies("T+ TINT");
    assert_eq!(reader.tries(0, "TBOOL"), "TBOOL concludes `∅ ⊢ true : bool`, but the goal is `∅ ⊢ true : int`");
    assert!(reader.does(0, Deed::Hint).starts_with("there is no derivation to find: T+ needs `true` to have type int"));
    let mut reader = Reader::new(&library, Request::new(Command::Type, "hofl", "\\x. x x"));
    reader.applies("t-abs t-var t-app t-var");
    assert!(reader.tries(0, "t-var").ends_with("(the occur check)"));
}

#[test]
fn a_wrong_guess_at_a_guard_is_found_out_and_the_hint_leads_back_to_it() {
    let library = Library::builtin();
    let mut reader = Reader::new(&library, imp("skip; if x = 0 then skip else x := 0", "x=7"));
    reader.applies("seq skip iftt equ ide");
    assert!(
        reader.tries(0, "num").starts_with("num fits this goal, but then equ needs `⟦7 = 0⟧ = true`, which is false")
    );
    let hint = "iftt led nowhere, since `⟨x = 0, {x ↦ 7}⟩ → true` is false: the rules give `⟨x = 0, {x ↦ 7}⟩ → false`. Undo 3 times";
    assert_eq!(reader.does(0, Deed::Hint), hint);
    reader.now.choices.truncate(2);
    assert_eq!(reader.does(0, Deed::Hint), "try ifff");
}

#[test]
fn only_a_routine_branch_is_finished() {
    let library = Library::builtin();
    let mut reader = Reader::new(&library, imp("x := 1 + 2; y := 3 + (4 + 5)", "{}"));
    assert!(reader.does(0, Deed::Finish).contains("the whole derivation"));
    reader.applies("seq");
    assert!(reader.does(0, Deed::Finish).contains("not routine yet"));
    reader.applies("assign");
    assert_eq!(reader.does(0, Deed::Finish), "");
    assert_eq!(reader.does(0, Deed::Finish), "");
    assert!(reader.now.built.is_finished && reader.text(false).contains("→ {x ↦ 3, y ↦ 12}  (seq)"));
    assert_eq!(checked(&library, &reader.request, &reader.text(true)).status, Status::Ok, "{}", reader.text(true));
}

#[test]
fn a_type_is_not_generalised_before_its_premise_is_derived() {
    let library = Library::builtin();
    let request = Request::new(Command::Type, "l1-poly", "let x = 1 in if x then 2 else 3");
    let mut reader = Reader::new(&library, request);
    // Every rule is tried on the last goal first, which must not let `x` have any type.
    for _ in 0..12 {
        reader.does(usize::MAX, Deed::Look);
        for rule in reader.now.built.rules.clone() {
            if reader.tries(usize::MAX, &rule).is_empty() {
                break;
            }
        }
    }
    assert!(reader.now.choices.len() >= 5 && !reader.now.built.is_finished, "{}", reader.shown());
}

#[test]
fn a_text_is_taken_up_to_its_first_rule_that_does_not_fit() {
    let library = Library::builtin();
    let mut reader = Reader::new(&library, imp("x := 1 + 2", "{}"));
    let remark = reader.does(0, Deed::Read("<x := 1 + 2, s> -> ? (assign)\n  <1 + 2, s> -> ? (prod)".to_owned()));
    assert!(remark.starts_with("in line 2, prod "), "{remark}");
    assert_eq!(reader.now.choices.len(), 1);
    reader.now.choices = vec![Choice { goal: 9, rule: Some("assign".to_owned()), way: 9 }];
    assert!(reader.does(0, Deed::Look).contains("no longer fit"));
}

/// The request of each example that has a short derivation, with its place and its number of lines.
fn derivable(library: &Library) -> Vec<(String, Request, usize)> {
    let mut all: Vec<(String, Request, usize)> = Vec::new();
    for (chapter, _) in embedded::whole_chapters() {
        for (example, section) in chapter.examples.iter().flat_map(|own| own.sections.iter().map(move |it| (own, it))) {
            let mut request = examples::request(example, section).expect("the section is a request");
            let Some(language) = request.language.as_ref().and_then(|name| library.language(name).ok()) else {
                continue;
            };
            request.command = match request.command {
                Command::Run if language.asks.steps.is_some() => Command::Steps,
                Command::Run => Command::Derive,
                command @ (Command::Type | Command::Derive | Command::Canonical | Command::Steps | Command::Ask) => {
                    command
                }
                _ => continue,
            };
            // Under a rule such as transitivity, hints can lead round in a circle.
            if request.all || language.rules.iter().any(is_transitivity) {
                continue;
            }
            (request.all, request.engine, request.draw, request.show) = (false, None, false, Some(Layout::Outline));
            let mut trial = request.clone();
            (trial.limits.fuel, trial.limits.output) = (Fuel::Units(2000), 20_000);
            let report = library.answer(&trial);
            let is_derived = matches!(report.status, Status::Ok | Status::RuntimeError);
            let first = report.steps.and_then(|steps| steps.into_iter().next()?.derivation);
            let lines = first.or(report.derivation.filter(|_| is_derived)).map_or(0, |own| own.nodes.len());
            let is_built = || library.build(&request, Building::default(), None).report.error.is_none();
            let is_asked = request.command == Command::Ask;
            if (1..=14).contains(&lines) && all.last().is_none_or(|last| last.1 != request) && (!is_asked || is_built())
            {
                all.push((format!("{}:{}", chapter.path, section.line), request, lines));
            }
        }
    }
    all
}

fn is_transitivity(rule: &crate::rules::Rule) -> bool {
    let own = rule.clause.calls().filter(|(callee, _)| *callee == rule.conclusion.judgement);
    own.count() == 2 && rule.clause.inputs().iter().all(|input| input.as_meta().is_some())
}

/// Follows the hints to the end. Both texts must then pass `check`, and read back as the same derivation.
fn follows_hints(library: &Library, request: &Request) -> Result<(), String> {
    let mut reader = Reader::new(library, request.clone());
    while !reader.now.built.is_finished {
        let said = reader.does(0, Deed::Hint);
        let hint =
            reader.now.built.remark.clone().filter(|remark| remark.kind == RemarkKind::Hint && said.starts_with("try"));
        let rule = hint.and_then(|hint| hint.rule).ok_or_else(|| format!("{said}\n{}", reader.shown()))?;
        let before = reader.now.choices.clone();
        reader.tries(0, &rule);
        for (way, _) in reader.now.built.ways.clone() {
            reader.now.choices.clone_from(&before);
            reader.does(0, Deed::Apply { rule: rule.clone(), way: Some(way) });
            if reader.now.built.is_finished || reader.does(0, Deed::Hint).starts_with("try") {
                break;
            }
        }
        if reader.now.choices.len() != before.len() + 1 || before.len() > 60 {
            return Err(format!("{rule} was not taken\n{}", reader.shown()));
        }
    }
    let outline = reader.text(false);
    // `ask` may leave an input unknown, which no text for `check` can.
    for text in
        [outline.clone(), reader.text(true)].into_iter().take(if request.command == Command::Ask { 0 } else { 2 })
    {
        // A goal with a sequence that is not known yet is shown, and cannot be read.
        if text.contains('…') {
            continue;
        }
        let report = checked(library, request, &text);
        if report.status != Status::Ok || !report.warnings.is_empty() {
            return Err(text + &text::plain(&report));
        }
        let said = reader.does(0, Deed::Read(text.clone()));
        if reader.text(false) != outline {
            return Err(format!("{text}is read back as\n{}{said}", reader.text(false)));
        }
    }
    Ok(())
}

#[test]
fn every_short_derivation_of_the_book_is_built_by_its_hints_and_passes_check() {
    let library = Library::builtin();
    let all = derivable(&library);
    let fault = |(source, request, _): &(String, Request, usize)| {
        follows_hints(&library, request).err().map(|fault| format!("{source}\n{fault}"))
    };
    let faults: Vec<String> = all.iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{} of {} went wrong:\n{}", faults.len(), all.len(), faults.join("\n"));
    assert!(all.len() > 300, "{}", all.len());
}

#[test]
fn check_takes_each_goal_oriented_derivation_that_derive_prints_and_no_corrupted_one() {
    let (library, mut random, mut faults, mut caught) =
        (Library::builtin(), fastrand::Rng::with_seed(1), Vec::new(), 0);
    for (source, request, _) in derivable(&library).into_iter().filter(|(_, own, _)| own.command == Command::Derive) {
        // The lines use the names that the program defines, which `check` reads if each takes one line.
        let (definitions, _) =
            request.programs[0].rsplit_once('\n').filter(|(lines, _)| lines.contains('≜')).unwrap_or_default();
        if !definitions.lines().all(|line| line.contains('≜')) {
            continue;
        }
        let printed = text::plain(&library.answer(&Request { show: Some(Layout::Goals), ..request.clone() }));
        let printed = format!("{definitions}\n{printed}");
        let report = checked(&library, &request, &printed);
        if report.status != Status::Ok || !report.warnings.is_empty() {
            faults.push(format!("{source}\n{printed}{}", text::plain(&report)));
            continue;
        }
        let is_number =
            |&at: &usize| printed[..at].ends_with(' ') && printed[at..].starts_with(|own: char| own.is_ascii_digit());
        let later = printed.find('↖').unwrap_or_default();
        let numbers: Vec<usize> =
            printed.char_indices().map(|(at, _)| at).filter(|at| *at > later).filter(is_number).collect();
        let Some(at) = random.choice(numbers).filter(|_| !printed.contains("error") && !printed.contains("}[")) else {
            continue;
        };
        let corrupted = format!("{}77{}", &printed[..at], &printed[at..]);
        let report = checked(&library, &request, &corrupted);
        let blamed =
            report.error.as_ref().and_then(|error| error.place.as_ref()).map(|place| place.line..=place.end_line);
        if report.status == Status::Refuted
            && blamed.is_some_and(|lines| lines.contains(&printed[..at].lines().count()))
        {
            caught += 1;
        } else {
            faults.push(format!("{source}, corrupted\n{corrupted}{}", text::plain(&report)));
        }
    }
    assert!(faults.is_empty(), "{} went wrong:\n{}", faults.len(), faults.join("\n"));
    assert!(caught > 30, "{caught}");
}

#[test]
fn check_blames_the_false_line_of_a_goal_oriented_derivation() {
    let library = Library::builtin();
    let start = "<x := 1; y := x, s> -> s'\n";
    for (rest, status, line, words) in [
        ("<- <x := 1, s> -> s1, <y := x, s1> -> s'\n<-* <y := x, s[1/x]> -> s'\n<-*[s' = s[1/x][1/y]] []", "ok", 0, ""),
        ("<- <x := 1, s> -> s1, ? (seq)", "unfinished", 2, "goals left"),
        ("<- <x := 1, s> -> s1 (seq)", "refuted", 2, "`⟨y := x, ?⟩ → ?` is missing"),
        ("<- <x := 1, s> -> s1, <y := x, s2> -> s' (seq)", "refuted", 2, "make `s1` and `s2` one unknown"),
        ("<- <x := 1, s> -> s1, <y := x, s> -> s' (seq)\n<- []", "refuted", 2, "leads nowhere"),
        ("<- <1, s> -> m (assign)", "refuted", 2, "assign needs"),
        ("<- []  (sequence)", "refuted", 2, "no rule is called `sequence`"),
        ("<- [] (seq)", "refuted", 2, "is missing"),
        ("<- <x := , s> -> s1, <y := x, s1> -> s' (seq)", "syntax-error", 2, "cannot be read"),
        ("<-* <y := x, {x = 2}> -> s'", "refuted", 2, "no steps lead"),
        ("<-* []\nstore: {x = 1, y = 2}", "refuted", 3, "the lines above give `{x ↦ 1, y ↦ 1}`"),
        ("<-* []\ndiverges", "refuted", 3, "leaves no goal"),
    ] {
        let report = library.answer(&Request::new(Command::Check, "imp", &format!("{start}{rest}")));
        let fault = report.error.clone().unwrap_or_default();
        let found = (report.status.name(), fault.place.map_or(0, |place| place.line));
        assert!(found == (status, line) && fault.message.contains(words), "{rest}\n{}", text::plain(&report));
    }
    let endless =
        "w ≜ while true do skip\n⟨w, σ⟩ → σ'\n↖ ⟨true, σ⟩ → true, ⟨skip, σ⟩ → σ1, ⟨w, σ1⟩ → σ'\n↖* ⟨w, σ⟩ → σ'";
    let report = library.answer(&Request::new(Command::Check, "imp", endless));
    assert_eq!(text::plain(&report), "a correct goal-oriented derivation of 3 steps, which comes back to a goal\n");
}
