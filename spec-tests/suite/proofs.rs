//! `prove` accepts the book's proofs, and cannot be talked into a falsehood.

use serde_json::Value;

use crate::support::{Scratch, chapter, rulebook};

/// The entry of the theorem `name`, with `statements` and `proofs` added to an extension of `parent`.
fn entry(parent: &str, statements: &str, proofs: &str, name: &str) -> Value {
    let scratch = Scratch::default();
    scratch.write(
        "mine.md",
        format!("```syntax mine extends {parent}\n{statements}\n```\n\n```proof mine\n{proofs}\n```\n"),
    );
    let outcome = scratch.rulebook(&["prove", "mine.md", "-l", "mine", "--only", name, "--format", "json"]);
    let entry = outcome.json()["theorems"][0].clone();
    assert_eq!(outcome.code == 0, entry["status"] == "proved", "{outcome:?}");
    entry
}

/// A proof of the statement is refused, with a message that has these words.
fn refuses(parent: &str, statement: &str, proof: &str, status: &str, words: &str) {
    let indented = |text: &str| text.lines().map(|line| format!("  {line}\n")).collect::<String>();
    let entry =
        entry(parent, &format!("theorem it\n{}", indented(statement)), &format!("it\n{}", indented(proof)), "it");
    assert_eq!(entry["status"], status, "{entry}");
    assert!(entry["flaws"].to_string().contains(words), "{entry}");
}

const DETERMINACY: &str = "if ⟨c, σ⟩ → σ1    ⟨c, σ⟩ → σ2\nthen σ1 = σ2";

#[test]
fn the_twelve_theorems_are_proved_and_assume_nothing() {
    let safety = "determinism,progress,preservation";
    let all = [
        ("imp", "determinacy of expressions,determinacy"),
        ("hofl", "determinacy"),
        ("l1", safety),
        ("l2", safety),
        ("l2ref", safety),
    ];
    for (language, names) in all {
        let report = rulebook(&["prove", "-l", language, "--only", names, "--format", "json"]).json();
        let entries = report["theorems"].as_array().unwrap();
        assert_eq!(entries.len(), names.split(',').count());
        assert!(
            entries.iter().all(|own| own["status"] == "proved" && own["assumes"] == serde_json::json!([])),
            "{report}"
        );
    }
}

#[test]
fn each_proof_block_of_the_book_is_accepted() {
    let book = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("book/src");
    let summary = std::fs::read_to_string(book.join("SUMMARY.md")).unwrap();
    let paths = summary.split(['(', ')']).filter(|own| own.ends_with(".md"));
    let texts: Vec<String> = paths.map(|path| std::fs::read_to_string(book.join(path)).unwrap()).collect();
    let mut languages: Vec<&str> =
        texts.iter().flat_map(|text| text.lines()).filter_map(|line| line.strip_prefix("```proof ")).collect();
    languages.sort_unstable();
    languages.dedup();
    assert!(languages.len() >= 5);
    for language in languages {
        let outcome = rulebook(&["prove", "-l", language]);
        assert_eq!(outcome.code, 0, "{language}: {}", outcome.stdout);
    }
}

#[test]
fn a_missing_case_is_named() {
    let proof = "determinacy\n  by induction on ⟨c, σ⟩ → σ1\n  cases skip, assign, seq, iftt, ifff, whff are routine, using determinacy of expressions";
    let entry = entry("imp", "", proof, "determinacy");
    assert_eq!((&entry["status"], &entry["open"]), (&"unfinished".into(), &serde_json::json!(["whtt"])));
}

#[test]
fn no_proof_rests_on_itself() {
    let statements = "theorem one\n  then ⟨c, σ⟩ → σ\ntheorem other\n  then ⟨c, σ⟩ → σ";
    for proofs in ["one\n  by one", "one\n  by other\nother\n  by one", "one\n  routine, using other\nother\n  by one"]
    {
        assert_eq!(entry("imp", statements, proofs, "one")["status"], "refuted", "{proofs}");
    }
    for proofs in ["one\n  by other", "one\n  by other\nother\n  assumed", "one\n  by other\nother\n  ?"] {
        let entry = entry("imp", statements, proofs, "one");
        assert_eq!(
            (&entry["status"], &entry["assumes"]),
            (&"unfinished".into(), &serde_json::json!(["other"])),
            "{proofs}"
        );
    }
}

#[test]
fn an_assumed_lemma_is_named_and_tested() {
    let statements = "lemma given\n  if ⟨a, σ⟩ → n    ⟨a, σ⟩ → m\n  then n = m\ntheorem it\n  if ⟨x := a, σ⟩ → σ1    ⟨x := a, σ⟩ → σ2\n  then σ1 = σ2";
    let entry = entry("imp", statements, "given is assumed\nit\n  by given", "it");
    assert_eq!((&entry["status"], &entry["assumes"]), (&"proved".into(), &serde_json::json!(["given"])));
}

#[test]
fn the_hypothesis_is_only_for_what_is_smaller() {
    refuses(
        "imp",
        DETERMINACY,
        "so σ1 = σ2 by the induction hypothesis",
        "refuted",
        "there is no induction hypothesis",
    );
    let on_the_whole = "by induction on ⟨c, σ⟩ → σ1\nso σ1 = σ2 by the induction hypothesis on ⟨c, σ⟩ → σ1";
    refuses("imp", DETERMINACY, on_the_whole, "refuted", "does not apply to");
    let structural = "by induction on c\nall cases are routine, using determinacy of expressions";
    refuses("imp", DETERMINACY, structural, "unfinished", "is no smaller than `while b do");
    refuses(
        "imp",
        "then ⟨c, σ⟩ → σ'",
        "by induction on c\nby the induction hypothesis and whtt and whff",
        "refuted",
        "does not follow",
    );
}

#[test]
fn a_fact_is_not_proved_by_stating_it() {
    refuses("imp", DETERMINACY, "so σ1 = σ2", "refuted", "needs a reason");
    refuses("imp", DETERMINACY, "so σ1 = σ2 since σ1 = σ2", "refuted", "is not known here");
    refuses("imp", DETERMINACY, "have σ1 = σ2\n  so σ1 = σ2 by assumption", "refuted", "needs a reason");
}

#[test]
fn only_constructors_are_inverted() {
    let cheats = [
        ("imp", "if ⟦n1 + n2⟧ = ⟦m1 + m2⟧\nthen n1 = m1", "n1 = m1"),
        ("imp", "if σ1[n/x] = σ2[n/x]\nthen σ1 = σ2", "σ1 = σ2"),
        ("l1", "if {v/x}e1 = {v/x}e2\nthen e1 = e2", "e1 = e2"),
        ("l1", "if {v/x}e = n\nthen e = n", "e = n"),
        ("l1", "if ∅ ⊢ e1 : T    ∅ ⊢ e2 : T    e1 = fn x:T1 ⇒ e3    e2 = fn y:T1 ⇒ e4    e1 = e2\nthen x = y", "x = y"),
        ("l1", "if x ≠ y\nthen {e1/x}(fn y:T ⇒ e) = fn y:T ⇒ {e1/x}e", "{e1/x}(fn y:T ⇒ e) = fn y:T ⇒ {e1/x}e"),
    ];
    for (language, statement, fact) in cheats {
        refuses(language, statement, &format!("so {fact} by inversion"), "refuted", "does not follow");
        refuses(language, statement, "routine", "unfinished", "is open");
    }
}

#[test]
fn a_name_does_not_escape_its_case() {
    let statement = "if ⟨b, σ⟩ → v\nthen v = true";
    refuses(
        "imp",
        statement,
        "by cases on v\ncase true\n  have v = true\ncase false\n  so v = true",
        "refuted",
        "needs a reason",
    );
    refuses("imp", statement, "by cases on v\ncase true\n  have v = true\nso v = true", "refuted", "in no case");
    // The `e'` of a conclusion is some term, and so cannot be taken for the one that is given.
    refuses("l1", "if e → e1\nthen e1 → e'", "have e → e'\nso e1 → e'", "refuted", "needs a reason");
}

#[test]
fn a_rule_with_no_laws_is_declined() {
    let entry = entry("hofl", "theorem it\n  if t : τ\n  then t : τ", "it\n  by assumption", "it");
    assert_eq!((&entry["status"], &entry["open"]), (&"unfinished".into(), &serde_json::json!(["t-var"])));
}

#[test]
fn a_search_that_runs_out_of_fuel_is_unfinished() {
    let report =
        rulebook(&["prove", "-l", "imp", "--only", "determinacy of expressions", "--fuel", "500", "--format", "json"])
            .json();
    assert_eq!(report["theorems"][0]["status"], "unfinished");
}

/// Each line of a proof that states facts is changed so that it states a false one too.
fn refuses_each_false_step(path: &str) {
    let text = chapter(path);
    let mut count = 0;
    for block in text.split("```proof ").skip(1) {
        let (language, body) = block.split("```").next().unwrap().split_once('\n').unwrap();
        for proof in body.split("\n\n") {
            let lines: Vec<&str> = proof.lines().collect();
            for (at, line) in lines.iter().enumerate() {
                let Some(word) =
                    ["have ", "so ", "we know "].into_iter().find(|word| line.contains(&format!("  {word}")))
                else {
                    continue;
                };
                // Any fact follows in a case that cannot arise.
                if lines.get(at + 1).is_some_and(|next| next.contains("contradiction")) {
                    continue;
                }
                let mut changed = lines.clone();
                let line = line
                    .replacen(&format!("  {word}"), &format!("  {word}1 < 0  and  "), 1)
                    .replace("  or  ", "  and  ");
                changed[at] = &line;
                let outcome = rulebook(&["prove", "-l", language, "--fuel", "400000", "-e", &changed.join("\n")]);
                assert!(outcome.code == 1 && outcome.stdout.contains("a step is wrong"), "{line}\n{outcome:?}");
                count += 1;
            }
        }
    }
    assert!(count > 0);
}

#[test]
fn a_false_step_is_refused_in_pisa() {
    ["pisa/imp-theorems.md", "pisa/hofl-theorems.md", "workshop/proving.md"]
        .into_iter()
        .for_each(refuses_each_false_step);
}

#[test]
fn a_false_step_is_refused_in_l1() {
    refuses_each_false_step("ufrgs/l1-safety.md");
}

#[test]
fn a_false_step_is_refused_in_l2() {
    ["ufrgs/l2-theorems.md", "ufrgs/l2ref-theorems.md"].into_iter().for_each(refuses_each_false_step);
}
