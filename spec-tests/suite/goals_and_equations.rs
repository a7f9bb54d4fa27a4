//! `derive --show goals` and `type --show equations`, against derivations and equations written out beforehand.

use rulebook::{Command, Layout, Library, Report, Request, Status};

use crate::support::Scratch;

const FACT: &str = "rec f. λx. if x then 1 else x × f (x - 1)";

fn ask(command: Command, language: &str, program: &str, adjust: impl FnOnce(&mut Request)) -> Report {
    let mut request = Request::new(command, language, program);
    request.show = Some(if command == Command::Type { Layout::Equations } else { Layout::Goals });
    adjust(&mut request);
    Library::builtin().answer(&request)
}

/// Each line as its arrow, its unifier, its goals and its note.
fn lines(report: Report) -> Vec<String> {
    let lines = report.goals.unwrap_or_else(|| panic!("{:?}", report.error)).into_iter().map(|line| {
        let unifier: String = line.unifier.0.iter().map(|(name, value)| format!("[{name}={value}]")).collect();
        let note = line.note.map(|note| format!(" | {note}")).unwrap_or_default();
        format!("{}{unifier} {}{note}", line.arrow, line.goals.join(" , ")).trim().to_owned()
    });
    lines.collect()
}

fn goals(language: &str, program: &str) -> Vec<String> {
    lines(ask(Command::Derive, language, program, |_| {}))
}

#[test]
fn the_pair_example_follows_the_slides() {
    let slides = [
        "(λx. if fst(x) then 1 else snd(x)) (1, 2) → c",
        "↖ λx. if fst(x) then 1 else snd(x) → λx'. t' , t'[(1, 2)/x'] → c",
        "↖[x'=x][t'=if fst(x) then 1 else snd(x)] (if fst(x) then 1 else snd(x))[(1, 2)/x] → c",
        "= if fst(1, 2) then 1 else snd(1, 2) → c",
        "↖ fst(1, 2) → n , n ≠ 0 , snd(1, 2) → c",
        "↖ (1, 2) → (t1, t2) , t1 → n , n ≠ 0 , snd(1, 2) → c",
        "↖[t1=1][t2=2] 1 → n , n ≠ 0 , snd(1, 2) → c",
        "↖[n=1] 1 ≠ 0 , snd(1, 2) → c",
        "↖ snd(1, 2) → c",
        "↖ (1, 2) → (t3, t4) , t4 → c",
        "↖[t3=1][t4=2] 2 → c",
        "↖[c=2]",
    ];
    assert_eq!(goals("hofl", "(λx. if fst(x) then 1 else snd(x)) (1, 2)"), slides);
}

#[test]
fn arithmetic_is_deferred_until_its_operands_are_known() {
    let lines = goals("hofl", &format!("({FACT}) 1"));
    assert!(lines.iter().any(|line| line.starts_with("↖[c=⟦n1 × n2⟧] 1 → n1 , (rec f.")), "{lines:#?}");
    assert!(lines.contains(&"↖ 1 - 1 → 0 , 1 → n2".to_owned()), "{lines:#?}");
    assert!(lines.contains(&"↖ 1 → n3 , 1 → n4 , ⟦n3 - n4⟧ = 0 , 1 → n2".to_owned()), "{lines:#?}");
    assert_eq!(lines.last().unwrap(), "↖[n2=1]  | so `c = ⟦n1 × n2⟧ = ⟦1 × 1⟧ = 1`");
}

#[test]
fn a_definition_keeps_its_name_unless_that_would_mislead() {
    let lines = goals("hofl", &format!("fact = {FACT}; fact 1"));
    assert_eq!(lines[..2], ["fact 1 → c", "↖ fact → λx'. t' , t'[1/x'] → c"]);
    assert!(lines.contains(&"= if 1 then 1 else 1 × fact (1 - 1) → c".to_owned()), "{lines:#?}");
    assert_eq!(goals("hofl", "x = 1 + 1; (λx. x) x")[0], "(λx. x) (1 + 1) → c");
    assert_eq!(goals("hofl", "a = 1 + 1; b = a; a = 2 × 2; (a, b)")[0], "(a, b) → c");
}

#[test]
fn a_divergence_ends_at_the_repeated_goal() {
    assert_eq!(
        goals("hofl", "rec x. x"),
        ["rec x. x → c", "↖ x[rec x. x/x] → c", "= rec x. x → c | the same goal again"]
    );
    let eager = goals("hofl-eager", "(λx. 1) (rec y. y)");
    assert_eq!(eager[1], "↖ λx. 1 → λx'. t' , rec y. y → c' , t'[c'/x'] → c");
    assert_eq!(eager.last().unwrap(), "= rec y. y → c' , 1[c'/x] → c | the same goal again");
}

#[test]
fn a_store_is_handed_from_one_goal_to_the_next() {
    let by_hand = [
        "⟨m := 1; skip, {}⟩ → σ'",
        "↖ ⟨m := 1, {}⟩ → σ'' , ⟨skip, σ''⟩ → σ'",
        "↖[σ''={}[m'/m]] ⟨1, {}⟩ → m' , ⟨skip, σ''⟩ → σ'",
        "↖[m'=1] ⟨skip, {m ↦ 1}⟩ → σ' | so `σ'' = {m ↦ 1}`",
        "↖[σ'={m ↦ 1}]",
    ];
    assert_eq!(goals("imp", "m := 1; skip"), by_hand);
}

#[test]
fn a_stuck_term_ends_at_the_goal_that_fails() {
    let stuck =
        |program| lines(ask(Command::Derive, "hofl", program, |request| request.unchecked = true)).pop().unwrap();
    assert_eq!(stuck("fst(1)"), "↖ 1 → (t1, t2) , t1 → c | the first goal cannot be met");
    assert_eq!(stuck("1 + y"), "↖[n1=1] y → n2 | no rule applies to the first goal");
}

#[test]
fn the_rules_of_any_chapter_give_goals() {
    let scratch = Scratch::default();
    let chapter = "```syntax halves extends imp\na ::= ... | half(a)\n```\n\n```rules halves\n\
        ⟨a, σ⟩ → n    n ≥ 0    m = ⟦n / 2⟧\n--- (half)\n⟨half(a), σ⟩ → m\n\n\
        ⟨a, σ⟩ → n    n < 0\n--- (negative)\n⟨half(a), σ⟩ → error \"below zero\"\n```\n";
    scratch.write("halves.md", chapter);
    let derive = |program| {
        scratch.rulebook(&[
            "derive",
            "--spec",
            "halves.md",
            "-l",
            "halves",
            "--as",
            "a",
            "--show",
            "goals",
            "-e",
            program,
        ])
    };
    let (halved, refused) = (derive("half(6)"), derive("1 + half(0 - 6)"));
    assert!(halved.stdout.contains("↖ n = ⟦6 / 2⟧\n↖[n = 3] □\n"), "{halved:?}");
    assert!(refused.stdout.contains("error: below zero\nruntime-error"), "{refused:?}");
}

#[test]
fn the_output_limit_holds_for_both() {
    let small = |request: &mut Request| request.limits.output = 2000;
    let loops = ask(Command::Derive, "imp", "while x ≤ 50 do x := x + 1", small);
    let types = ask(Command::Type, "hofl", &format!("λf. λx. {}x{}", "f (".repeat(40), ")".repeat(40)), small);
    for report in [loops, types] {
        assert_eq!(report.error.unwrap().limit.as_deref(), Some("output"));
    }
}

#[test]
fn each_equation_names_its_subterm() {
    let work = ask(Command::Type, "hofl", "λx. if fst(x) then 1 else snd(x)", |_| {}).unification.unwrap();
    let shown: Vec<_> = work.equations.iter().map(|it| (&it.equation[..], it.from.as_deref().unwrap())).collect();
    let by_hand = [
        ("x̂ ≟ α1 * α2", "fst(x)"),
        ("x̂ ≟ α3 * α4", "snd(x)"),
        ("α1 ≟ int", "if fst(x) then 1 else snd(x)"),
        ("α4 ≟ int", "if fst(x) then 1 else snd(x)"),
        ("τ ≟ x̂ → int", "λx. if fst(x) then 1 else snd(x)"),
    ];
    assert_eq!(shown, by_hand);
    assert_eq!(work.mgu.unwrap().get("τ"), Some("int * int → int"));
}

/// The type with its variables numbered in order of appearance, as `type` prints it.
fn renumbered(ty: &str) -> String {
    let mut seen = Vec::new();
    let pieces = ty.split_inclusive([' ', '(', ')']).map(|piece| {
        let word = piece.trim_end_matches([' ', '(', ')']);
        if ["", "int", "→", "*"].contains(&word) {
            return piece.to_owned();
        }
        seen.extend((!seen.contains(&word)).then_some(word));
        format!("τ{}{}", seen.iter().position(|own| *own == word).unwrap(), &piece[word.len()..])
    });
    pieces.collect()
}

#[test]
fn the_equations_agree_with_the_rules_on_every_small_term() {
    let leaves = ["x", "y", "1"].map(str::to_owned);
    let grow = |terms: &[String]| -> Vec<String> {
        let unary = terms.iter().flat_map(|t| [format!("(λx. {t})"), format!("(rec y. {t})"), format!("fst({t})")]);
        let pairs = terms.iter().flat_map(|t| leaves.iter().map(move |u| (t, u)));
        let binary = pairs.flat_map(|(t, u)| {
            [format!("({t} {u})"), format!("({u} {t})"), format!("({t}, {u})"), format!("(if y then {t} else {u})")]
        });
        unary.chain(binary).collect()
    };
    let (library, mut typable) = (Library::builtin(), 0);
    let terms = grow(&grow(&leaves));
    for term in &terms {
        let mut request = Request::new(Command::Type, "hofl", term);
        request.show = Some(Layout::Equations);
        let report = library.answer(&request);
        let mgu = report.unification.unwrap_or_else(|| panic!("{term}: {:?}", report.warnings)).mgu;
        assert_eq!(mgu.map(|mgu| renumbered(mgu.get("τ").unwrap())), report.ty, "{term}");
        typable += usize::from(report.status == Status::Ok);
    }
    assert!(100 < typable && typable < terms.len() - 100, "{typable} of {}", terms.len());
}

#[test]
fn equations_use_the_given_types_and_work_with_an_environment() {
    let given = ask(Command::Type, "hofl", "f 1", |request| request.env = Some("f: int → int * int".to_owned()));
    assert_eq!(given.unification.unwrap().equations[0].equation, "int → int * int ≟ int → α1");
    let clash = ask(Command::Type, "l1", "(fn x:int => x) true", |_| {});
    assert_eq!(clash.unification.unwrap().steps.last().unwrap().rule, "conflict");
    let unbound = ask(Command::Type, "l1", "x + 1", |_| {});
    assert_eq!((unbound.status, unbound.unification, unbound.warnings.len()), (Status::TypeError, None, 1));
}

#[test]
fn a_layout_of_another_command_is_refused() {
    for (command, layout) in [(Command::Type, Layout::Goals), (Command::Derive, Layout::Equations)] {
        assert_eq!(ask(command, "hofl", "1", |request| request.show = Some(layout)).status, Status::SyntaxError);
    }
}
