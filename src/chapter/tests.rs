//! What the extractor finds and what it refuses.

use super::*;

fn parse(text: &str) -> Chapter {
    Chapter::parse("c.md", text).unwrap()
}

fn errors(text: &str) -> Vec<String> {
    let errors = Chapter::parse("c.md", text).map_or_else(|errors| errors, |c| c.check_names(&["hofl".to_owned()]));
    errors.iter().map(ToString::to_string).collect()
}

#[test]
fn reads_title_definitions_and_examples_in_any_line_ending() {
    let text =
        "# The `A`\n\n```syntax a extends b\nx\n```\n\n```a sum exercise\n1 +\n2\n--- type\nint\n\n--- run -x\n```\n";
    for text in [text.to_owned(), format!("\u{feff}{}", text.replace('\n', "\r\n"))] {
        let chapter = parse(&text);
        assert_eq!(chapter.title, "The A");
        let definition = &chapter.definitions[0];
        assert_eq!((definition.line, &*definition.text, definition.extends.as_deref()), (3, "x\n", Some("b")));
        let example = &chapter.examples[0];
        assert_eq!((example.name.as_deref(), example.exercise, &*example.program), (Some("sum"), true, "1 +\n2"));
        assert!(text[example.range.clone()].starts_with("```a sum"));
        let sections: Vec<_> = (example.sections.iter())
            .map(|section| (&*section.command, section.line, &*section.expected, text[section.range.clone()].trim()))
            .collect();
        assert_eq!(sections, [("type", 10, "int", "int"), ("run -x", 13, "", "")]);
    }
}

#[test]
fn finds_fences_in_containers() {
    let text = "<details>\n\n```a\n--- rules\n```\n\n</details>\n\n1. ```a\n   1\n   --- run\n   ```\n\n> ~~~a\n> 2\n> --- run\n> ~~~";
    let found: Vec<_> = parse(text).examples.into_iter().map(|e| (e.line, e.indent, e.program)).collect();
    assert_eq!(found, [(3, "".into(), "".into()), (9, "   ".into(), "1".into()), (14, "> ".into(), "2".into())]);
}

#[test]
fn a_bar_is_not_a_section() {
    let example = &parse("```a\n--- (num)\n----- sum\n---\n--- check\n-----\n```").examples[0];
    assert_eq!((example.program.lines().count(), example.sections.len()), (3, 1));
}

#[test]
fn plain_fences_are_left_alone() {
    let text = "````markdown\n```hofl\n1\n--- run\n```\n````\n```\nx\n```\n```haskell\n```\n<!--\n```hofl\n```\n-->";
    assert_eq!(errors(text), [""; 0]);
    assert_eq!(parse(text).examples, []);
}

#[test]
fn a_malformed_block_is_an_error_at_its_line() {
    for (text, line, reason) in [
        ("\n```hofl\n1\n```", 2, "no `---` line"),
        ("```hfol\n1\n```", 1, "slip for `hofl`"),
        ("```HOFL\n1\n--- run\n```", 1, "did you mean `hofl`"),
        ("```rule hofl\n```", 1, "slip for `rules`"),
        ("```pascal\n1\n--- run\n```", 1, "no chapter defines"),
        ("```\n1\n--- run\n```", 1, "no language"),
        ("```syntax\n```", 1, "`syntax LANGUAGE`"),
        ("```hofl two words\n--- run\n```", 1, "one-word name"),
        ("```hofl ../up\n--- run\n```", 1, "cannot be a name"),
        ("```hofl a\n--- run\n```\n```hofl a\n--- run\n```", 4, "line 1 is already named `a`"),
        ("```hofl\n1\n--- run\n", 1, "never closed"),
        ("> ```hofl\n> --- run\n\nprose", 1, "never closed"),
        ("```text\n1\n\n```hofl\n--- run\n```", 1, "opens on line 4"),
        ("<details>\n```hofl\n--- run\n```\n</details>", 2, "blank line"),
        ("prose\n\n    ```hofl\n    --- run\n    ```", 3, "indented too far"),
    ] {
        let found = errors(text);
        assert!(found.len() == 1 && found[0].starts_with(&format!("c.md:{line}: ")), "{text}: {found:?}");
        assert!(found[0].contains(reason), "{text}: {found:?}");
    }
}
