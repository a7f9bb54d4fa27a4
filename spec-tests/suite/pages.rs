//! What a built page holds besides its chapter's blocks: formulas, their font, anchors and the skip link.

use std::fs;

use crate::publishing::book;
use crate::support::{Scratch, rulebook};

fn built(text: &str) -> Scratch {
    let scratch = book(text);
    let outcome = scratch.rulebook(&["book", "course", "--out", "site", "--no-wasm"]);
    assert_eq!(outcome.code, 0, "{outcome:?}");
    scratch
}

fn content(text: &str) -> String {
    let page = built(text).read("site/part/one.html");
    page[page.find("<main>").unwrap()..page.find("</main>").unwrap()].to_owned()
}

#[test]
fn latex_s_delimiters_give_what_dollars_give() {
    let pairs = [
        (r"So \( a_1 \) and \(b_2 * c_3 * d\).", r"So $a_1$ and $b_2 * c_3 * d$."),
        (r"\(x\)\(y\) and \(f(x)\)", r"$x$$y$ and $f(x)$"),
        (r"So \[ a \] and \[\sigma\] and \[a_1\]", r"So $$a$$ and $$\sigma$$ and $$a_1$$"),
        (r"\[x\]", "$$x$$"),
        ("\\[\na\n- b\n=\nc\n\\]", "$$a - b = c$$"),
        (r"\[ \begin{matrix} a \\[2pt] b \end{matrix} \]", r"$$\begin{matrix} a \\[2pt] b \end{matrix}$$"),
        ("> \\[\n> a_1\n> \\]", "> $$a_1$$"),
        ("| A |\n| - |\n| \\(a_1\\) |", "| A |\n| - |\n| $a_1$ |"),
        (r"For mdbook, \\( a\_1 \\) and \\[ \sigma \\]", r"For mdbook, $a_1$ and $$\sigma$$"),
    ];
    let (latex, dollars): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
    let typeset = content(&latex.join("\n\n"));
    assert_eq!(typeset.matches("<math").count(), 15);
    assert_eq!(typeset, content(&dollars.join("\n\n")));
}

#[test]
fn escaped_brackets_and_code_are_no_formulas() {
    let text = [
        r"See \[1\], \[a\_b\] and \[0, 1), and `\(a_1\)`, and \[a\]\(b\).",
        r"\[Draft\]",
        r"- \[ \] to do",
        "```text\n\\(a_1\\)\n```",
        r"    \[ a_1 \]",
    ];
    let page = content(&text.join("\n\n"));
    assert!(!page.contains("<math"), "{page}");
    assert!(page.contains(r"See [1], [a_b] and [0, 1), and <code>\(a_1\)</code>, and [a](b)."), "{page}");
}

#[test]
fn a_wrong_or_unclosed_formula_fails_the_build_at_its_line() {
    for (text, message) in [
        (r"So \( \nonsense \)", r"one.md:3: the formula `\nonsense` is wrong"),
        ("So\n\\( a_1 and", r"one.md:4: `\(` opens a formula, but its paragraph has no `\)`"),
        ("\\[\na\n\nb\n\\]", r"one.md:3: `\[` opens a formula, but its paragraph has no `\]`"),
    ] {
        let outcome = book(text).rulebook(&["book", "course", "--out", "site", "--no-wasm"]);
        assert!(outcome.code == 1 && outcome.stderr.contains(message), "{text}: {outcome:?}");
    }
}

#[test]
fn a_site_has_a_small_font_with_the_characters_of_its_formulas_and_its_licence() {
    let scratch = built(r"$\mathfrak{A}$");
    let styles = scratch.read("site/site/notation.css");
    let face = styles.lines().find(|line| line.contains("font-family: \"Rulebook Math\"")).unwrap();
    assert!(face.contains("U+1D504-1D504") && !face.contains("U+1D505"), "{face}");
    let font = fs::read(scratch.path().join("site/site").join(face.split('"').nth(3).unwrap())).unwrap();
    assert!(font.starts_with(b"wOFF") && font.windows(4).any(|tag| tag == b"MATH"));
    assert!(font.len() < 240_000, "{} bytes", font.len());
    assert!(scratch.read("site/site/math-font-licence.txt").contains("SIL OPEN FONT LICENSE"));
}

#[test]
fn a_heading_does_not_take_the_anchor_of_an_example() {
    let page = content("## Example sum\n\n```l1 sum\n1 + 2\n--- run\n3\n```");
    assert_eq!(page.matches(" id=\"example-sum\"").count(), 1, "{page}");
    assert!(page.contains("<div class=\"rb-example\" id=\"example-sum\""), "{page}");
}

#[test]
fn the_first_link_of_a_page_skips_to_its_text() {
    let page = built("").read("site/two.html");
    let first = page.split("<a ").nth(1).unwrap();
    assert!(first.contains("href=\"#mdbook-content\"") && page.contains(" id=\"mdbook-content\""), "{first}");
}

#[test]
fn goals_are_marked_where_they_are_new_or_a_unifier_changed_them() {
    let arguments = ["derive", "-l", "imp", "--show", "goals", "--format", "html", "-e", "x := 2; y := x"];
    let html = rulebook(&arguments).stdout;
    let marks = |line: &str| -> Vec<bool> {
        line.split("<span class=\"rb-item\">")
            .skip(1)
            .map(|goal| goal.starts_with("<span class=\"rb-changed"))
            .collect()
    };
    let lines: Vec<_> = html.split("<li>").skip(1).take(4).map(marks).collect();
    // The start; the two premises of seq; that of assign, before the second command; that command, with its store known.
    assert_eq!(lines, [vec![false], vec![true, true], vec![true, false], vec![true]]);
}
