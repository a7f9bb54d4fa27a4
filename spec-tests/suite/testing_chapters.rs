//! `rulebook test`: what it reports, and what `--bless` may and may not write.

use crate::support::{Outcome, Scratch};

/// Tests a chapter, and gives its text afterwards.
fn test(chapter: &str, flags: &[&str]) -> (Outcome, String) {
    let scratch = Scratch::default();
    scratch.write("c.md", chapter);
    (scratch.rulebook(&[&["test", "c.md"], flags].concat()), scratch.read("c.md"))
}

fn example(language: &str, program: &str, section: &str) -> String {
    format!("```{language}\n{program}\n--- {section}\n```\n")
}

#[test]
fn a_failure_shows_its_line_a_diff_and_what_to_run() {
    let chapter = example("l1", "1", "run\n1") + &example("l1 sum", "1 + 2", "run\n4");
    let (outcome, _) = test(&chapter, &[]);
    assert_eq!(outcome.code, 1);
    for part in ["c.md:8: ", "\n-4\n+3\n", "rerun: rulebook test c.md --only sum\n", "--bless", "1 passed, 1 failed"] {
        assert!(outcome.stdout.contains(part), "{part}: {outcome:?}");
    }
    for (only, code) in [("sum", 1), ("8", 1), ("1", 0), ("absent", 2)] {
        assert_eq!(test(&chapter, &["--only", only]).0.code, code, "{only}");
    }
    let object = test(&chapter, &["--format", "json"]).0.json();
    assert!(object["passed"] == 1 && object["failures"][0]["line"] == 6, "{object}");
}

#[test]
fn blessing_fills_in_and_refreshes_presentation() {
    for (program, before, after) in [
        ("1 + 2", "run", "run\n3\n```"),
        ("1 + 2", "steps\n1 + 2\n→ 3  [OLD]", "steps\n1 + 2\n→ 3  [OP+]\n```"),
        ("1 + true", "type\ntype-error", "type\ntype-error: T+ "),
        ("1 + true", "run --unchecked\nstuck: in other words", "run --unchecked\nstuck: "),
        ("limit", "parse\nlimit\nstray", "parse\nlimit\n```"),
    ] {
        let chapter = example("l1", program, before);
        let (plain, untouched) = test(&chapter, &[]);
        assert_eq!((plain.code, &untouched), (1, &chapter));
        let (outcome, blessed) = test(&chapter, &["--bless"]);
        assert!(outcome.code == 0 && blessed.contains(after), "{outcome:?}\n{blessed}");
        assert_eq!(test(&blessed, &[]).0.code, 0, "{blessed}");
    }
}

#[test]
fn blessing_never_changes_a_stated_answer() {
    for (language, program, section) in [
        ("l1", "1 + 2", "run\n4"),
        ("l1", "1 + 2", "type\nbool"),
        ("l1", "1 + 2", "type\ntype-error: no"),
        ("l1", "1 + true", "run\n2"),
        ("l1", "1 + true", "run\nstuck"),
        ("l1", "1 + true", "steps --unchecked\n1 + true\n→ 2  [OP+]"),
        ("l1", "1", "type --show list\ntype: bool"),
        ("l2", "l := 1", "run\nskip\nstore: {l ↦ 2}"),
        ("l2ref", "print 1", "run\n()\noutput: 2"),
        ("imp", "x := 1", "run\n{x ↦ 2}"),
        ("unify", "x = a", "unify\nmgu: {x ↦ b}"),
    ] {
        let chapter = example(language, program, section);
        let (outcome, after) = test(&chapter, &["--bless"]);
        assert!(outcome.code == 1 && outcome.stdout.contains("never changes"), "{chapter}{outcome:?}");
        assert_eq!(after, chapter);
    }
}

#[test]
fn a_failure_below_a_blessed_example_has_its_new_line() {
    let (outcome, after) = test(&(example("l1", "1 + 2", "steps") + &example("l1", "1", "run\n2")), &["--bless"]);
    assert_eq!(after.lines().nth(8), Some("--- run"));
    assert!(outcome.code == 1 && outcome.stdout.contains("c.md:9: `--- run` gives another"), "{outcome:?}");
}

#[test]
fn a_section_that_cannot_run_fails_and_is_not_blessed() {
    for (section, reason) in
        [("rnu", "not a command"), ("run --bogus", "--bogus"), ("run --store 'x", "never closed"), ("equiv", "-e")]
    {
        let chapter = example("l1", "1", section);
        let (outcome, after) = test(&chapter, &["--bless"]);
        assert!(
            outcome.code == 1 && outcome.stdout.contains("c.md:3: ") && outcome.stdout.contains(reason),
            "{outcome:?}"
        );
        assert_eq!(after, chapter);
    }
}

#[test]
fn a_chapter_sees_the_languages_of_its_book() {
    let scratch = Scratch::default();
    scratch.write("course/book.toml", "[book]\nsrc = \"text\"\n");
    scratch.write("course/text/a.md", "```syntax mine extends l1\nspell twice e  for  e + e    prefix 90\n```\n");
    scratch.write("course/text/b.md", example("mine", "twice 2", "run\n4"));
    for path in ["course/text/b.md", "course/text", "course"] {
        assert_eq!(scratch.rulebook(&["test", path]).stdout, "1 passed, 0 failed\n", "{path}");
    }
    let inside = |arguments| Outcome::of(scratch.command(arguments).current_dir(scratch.path().join("course"))).stdout;
    assert_eq!(inside(&["test"]), "1 passed, 0 failed\n");
    assert_eq!(inside(&["run", "-l", "mine", "-e", "twice 3"]), "6\n");
}

#[cfg(unix)]
#[test]
fn blessing_keeps_a_link_and_permissions() {
    use std::fs;
    use std::os::unix::fs::{PermissionsExt, symlink};

    let scratch = Scratch::default();
    let real = scratch.write("real.md", example("l1", "1", "run"));
    fs::set_permissions(&real, fs::Permissions::from_mode(0o664)).unwrap();
    symlink(&real, scratch.path().join("link.md")).unwrap();
    assert_eq!(scratch.rulebook(&["test", "link.md", "--bless"]).code, 0);
    assert_eq!(scratch.read("real.md"), example("l1", "1", "run\n1"));
    assert_eq!(fs::metadata(real).unwrap().permissions().mode() & 0o777, 0o664);
    assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 2);
}
