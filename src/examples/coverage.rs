//! Every rule of the book is used by some example, as the examples' derivations show.

use std::collections::BTreeSet;
use std::path::Path;

use crate::chapter::Chapter;
use crate::disk::Book;
use crate::query::Library;
use crate::render::sheet_of;

/// Whether a rule has its conclusion as a premise, as one that is broken on purpose may. No derivation can use it.
fn is_circular(library: &Library, language: &str, name: &str) -> bool {
    let language = library.language(language).unwrap();
    language
        .rules
        .iter()
        .any(|rule| rule.name == name && rule.premises.iter().any(|own| own.claim() == Some(&rule.conclusion)))
}

/// Each rule that the library states and that no derivation of the chapters' examples holds.
fn unused(library: &Library, chapters: &[Chapter]) -> Vec<String> {
    let examples = chapters.iter().flat_map(|chapter| &chapter.examples);
    let requests = examples
        .flat_map(|example| example.sections.iter().filter_map(|section| super::request(example, section).ok()));
    let used: BTreeSet<_> = requests.flat_map(|request| library.rules_used(&request)).collect();
    let stated = library.languages().into_iter().flat_map(|name| sheet_of(Some(&name), library).rules);
    let unused = stated.filter(|rule| {
        !used.contains(&(rule.language.clone(), rule.name.clone())) && !is_circular(library, &rule.language, &rule.name)
    });
    let unused: BTreeSet<_> =
        unused.map(|rule| format!("{}:{}: {} of {}", rule.file, rule.line, rule.name, rule.language)).collect();
    unused.into_iter().collect()
}

#[test]
fn every_rule_of_the_book_is_used_by_an_example() {
    let (contents, mut loader) =
        Book::open_path(&Path::new(env!("CARGO_MANIFEST_DIR")).join("book"), usize::MAX).unwrap();
    let chapters: Vec<_> = loader.order(&contents).iter().map(|file| loader.chapter(file).unwrap()).collect();
    let unused = unused(&Library::builtin(), &chapters);
    assert!(unused.is_empty(), "no example's derivation uses these rules; add one for each:\n{}", unused.join("\n"));
}

#[test]
fn a_rule_that_is_tried_and_fails_does_not_count_as_used() {
    let text = "
```syntax sign
n ::= <integer>
e ::= sign n
program e
judgement value: e ⇓ n  gives n
derive asks value
```

```rules sign
n < 0
--- (negative)
sign n ⇓ -1

n > 0
--- (positive)
sign n ⇓ 1
```

```sign
sign 5
--- run
1
```
";
    let mut library = Library::default();
    library.load("sign.md", text).unwrap();
    assert_eq!(unused(&library, &[Chapter::parse("sign.md", text).unwrap()]), ["sign.md:12: negative of sign"]);
}
