//! Programs and chapters give the same answers in every encoding and line ending.

use std::fs;

use crate::support::Scratch;

/// `text` saved in each way, with the way's name. Windows-1252 is left out if it lacks a character.
fn savings(text: &str) -> Vec<(String, Vec<u8>)> {
    let mut savings = Vec::new();
    for ending in ["\n", "\r\n", "\r"] {
        let text = text.replace('\n', ending);
        for mark in ["", "\u{feff}"] {
            let marked = format!("{mark}{text}");
            let name = |encoding| format!("{encoding} {mark:?} {ending:?}");
            savings.push((name("UTF-16LE"), marked.encode_utf16().flat_map(u16::to_le_bytes).collect()));
            savings.push((name("UTF-16BE"), marked.encode_utf16().flat_map(u16::to_be_bytes).collect()));
            savings.push((name("UTF-8"), marked.into_bytes()));
        }
        let (bytes, _, lossy) = encoding_rs::WINDOWS_1252.encode(&text);
        savings.extend((!lossy).then(|| (format!("Windows-1252 {ending:?}"), bytes.into_owned())));
    }
    savings
}

#[test]
fn a_program_in_each_language_gives_the_same_answer() {
    let scratch = Scratch::default();
    for (file, program, answer) in [
        ("p.l1", "// não\nlet número:int = 7 in\nnúmero – 1 end\n", "6\n"),
        ("p.l2", "// não\nnúmero := 2 × 3;\n!número\n", "6\nstore: {número ↦ 6}\n"),
        ("p.l2ref", "// não\nlet é:ref int = new 6 in\n!é\n", "6\nstore: {@0 ↦ 6}\n"),
        ("p.imp", "// però\nif ¬false then\ncittà := 2 × 3 else skip\n", "{città ↦ 6}\n"),
        ("p.hofl", "// però\n(\\è. è × 3)\n2\n", "6\n"),
        ("p.hofl-eager", "// però\n(\\è. è × 3)\n2\n", "6\n"),
    ] {
        let savings = savings(program);
        assert_eq!(savings.len(), 21);
        for (way, bytes) in savings {
            scratch.write(file, bytes);
            assert_eq!(scratch.rulebook(&["run", file]).stdout, answer, "{file} in {way}");
        }
    }
}

#[test]
fn a_chapter_loads_and_is_blessed_in_its_own_encoding() {
    let chapter = |answer: &str| {
        let definition = "```syntax meu extends l1\nspell dobro e  for  e + e    prefix 90\n```";
        format!("# Ação\n\n{definition}\n\n> ```meu\n> dobro 4\n> --- run\n{answer}> ```\n\nFim")
    };
    let scratch = Scratch::default();
    for ((way, empty), (_, filled)) in savings(&chapter("")).into_iter().zip(savings(&chapter("> 8\n"))) {
        let path = scratch.write("c.md", empty);
        assert_eq!(scratch.rulebook(&["run", "--spec", "c.md", "-e", "dobro 4"]).stdout, "8\n", "{way}");
        assert_eq!(scratch.rulebook(&["test", "c.md", "--bless"]).code, 0, "{way}");
        assert_eq!(fs::read(path).unwrap(), filled, "{way}");
    }
}

#[test]
fn an_answer_that_the_encoding_cannot_hold_is_not_written() {
    let scratch = Scratch::default();
    let chapter = b"# A\xe7\xe3o\n\n```l1\n1 + 1\n--- steps\n```\n";
    let path = scratch.write("c.md", chapter);
    let outcome = scratch.rulebook(&["test", "c.md", "--bless"]);
    assert!(outcome.code == 2 && outcome.stderr.contains("save it as UTF-8"), "{outcome:?}");
    assert_eq!(fs::read(path).unwrap(), chapter);
}
