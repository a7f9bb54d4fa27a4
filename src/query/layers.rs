//! Lays a reader's chapters over the book's.
//!
//! The book keeps gaining languages, and a reader may have chosen the same name first. So a *newcomer*, which is a
//! language that the first release lacked, gives way: it changes nothing for chapters that do not ask for it.

use std::path::Path;
use std::rc::Rc;

use super::Library;
use crate::chapter::{Chapter, ChapterError, Definition, DefinitionKind};
use crate::embedded::is_newcomer;

/// Starts the name of a book's language that gave way and that others still extend. No fence can hold such a name.
const SET_ASIDE: &str = "book/";

pub fn is_set_aside(language: &str) -> bool {
    language.starts_with(SET_ASIDE)
}

fn names_programs(definition: &Definition) -> bool {
    definition.kind == DefinitionKind::Syntax
        && definition.text.contains("program ")
        && definition.text.lines().any(|line| line.trim_start().starts_with("program "))
}

/// Whether a block starts its language, and does not only add to it.
pub fn founds(definition: &Definition) -> bool {
    definition.extends.is_some() || names_programs(definition)
}

fn founded(chapter: &Chapter) -> impl Iterator<Item = &str> {
    chapter.definitions.iter().filter(|definition| founds(definition)).map(|definition| definition.language.as_str())
}

/// The lines of a chapter's definitions, less the blank ones and the bars.
fn lines(chapter: &Chapter) -> impl Iterator<Item = &str> {
    let lines = chapter.definitions.iter().flat_map(|block| block.text.lines()).map(str::trim);
    lines.filter(|line| !line.is_empty() && !line.starts_with(['-', '─']))
}

/// Whether `new` is an edited copy of `old`, and not a few rules to lay over it.
fn is_copy(new: &Chapter, old: &Chapter, old_layer: usize) -> bool {
    let shared = |same: &dyn Fn(&Definition, &Definition) -> bool| {
        old.definitions
            .iter()
            .filter(|block| new.definitions.iter().any(|own| own.language == block.language && same(own, block)))
            .count()
    };
    let size = |chapter: &Chapter| chapter.definitions.iter().map(|block| block.text.len()).sum::<usize>();
    let is_named_alike = !new.title.is_empty() && new.title == old.title
        || Path::new(&new.path).file_stem() == Path::new(&old.path).file_stem();
    // Two people who write on one language name their chapters alike, so for a newcomer the text must agree too.
    let is_same_language = |own: &Definition, _: &Definition| {
        let kept = || lines(old).filter(|line| lines(new).any(|other| other == *line)).count();
        old_layer > 0 || new.path == old.path || !is_newcomer(&own.language) || 2 * kept() >= lines(old).count()
    };
    let is_alike = is_named_alike && shared(&is_same_language) > 0
        || 2 * shared(&|own, block| own.text == block.text) >= old.definitions.len().max(1);
    is_alike && 2 * size(new) >= size(old) && founded(old).take(1).all(|name| founded(new).any(|own| own == name))
}

impl Library {
    /// Adds a chapter. A copy of one that is already loaded takes its place.
    pub(crate) fn add_chapter(&mut self, chapter: Chapter) {
        if chapter.definitions.is_empty() {
            return;
        }
        self.start_layer(std::slice::from_ref(&chapter));
        match self.chapters.iter_mut().find(|(old, layer)| is_copy(&chapter, old, *layer)) {
            Some((old, _)) => *old = Rc::new(chapter),
            None => {
                self.forget(&founded(&chapter).collect::<Vec<_>>(), self.layers);
                self.chapters.push((Rc::new(chapter), self.layers));
            }
        }
        self.give_way_to_bases();
    }

    /// Adds a whole book. A language that it starts is taken from it alone.
    pub(crate) fn add_book(&mut self, chapters: Vec<Chapter>) {
        self.start_layer(&chapters);
        let is_extended = |name: &&str| {
            chapters.iter().flat_map(|chapter| &chapter.definitions).any(|block| block.extends.as_deref() == Some(name))
        };
        let own = chapters.iter().flat_map(|chapter| &chapter.definitions).map(|block| block.language.as_str());
        // A base such as `common` has no program, so no block founds it. A book that states and extends it has its own.
        let languages = self.languages();
        let bases = own.filter(|name| is_extended(name) && !languages.iter().any(|known| known == name));
        let layer = self.layers;
        self.forget(&chapters.iter().flat_map(founded).chain(bases).collect::<Vec<_>>(), layer);
        self.chapters.extend(
            chapters
                .into_iter()
                .filter(|chapter| !chapter.definitions.is_empty())
                .map(|chapter| (Rc::new(chapter), layer)),
        );
        self.give_way_to_bases();
    }

    fn start_layer(&mut self, chapters: &[Chapter]) {
        self.loaded.get_mut().clear();
        self.layers += 1;
        for block in chapters.iter().flat_map(|chapter| &chapter.definitions) {
            self.touched.insert(block.language.clone());
        }
    }

    /// Whether a language is a newcomer for which no added chapter has a block.
    pub(crate) fn is_bystander(&self, language: &str) -> bool {
        is_newcomer(language) && !self.touched.contains(language)
    }

    /// Blocks that bear a newcomer's name are a base of the reader's own, if what extends them says which sort its
    /// programs are. An extension of the book's language would inherit that.
    fn give_way_to_bases(&mut self) {
        let added: Vec<&Definition> =
            self.blocks().filter(|(.., layer)| *layer > 0).map(|(_, definition, _)| definition).collect();
        let parent = |name: &str| added.iter().filter(|it| it.language == name).find_map(|it| it.extends.as_deref());
        let mut bases = Vec::new();
        for block in added.iter().filter(|block| names_programs(block)) {
            let ancestors = std::iter::successors(parent(&block.language), |name| parent(name));
            if let Some(root) = ancestors.take(added.len()).last()
                && is_newcomer(root)
                && added.iter().any(|own| own.language == root)
            {
                bases.push(root.to_owned());
            }
        }
        self.forget(&bases.iter().map(String::as_str).collect::<Vec<_>>(), 1);
    }

    /// Takes some languages out of the layers below `top`. A newcomer goes on extending the book's own parent.
    fn forget(&mut self, languages: &[&str], top: usize) {
        let is_named = |name: &String| languages.contains(&name.as_str());
        let is_concerned = |block: &Definition| is_named(&block.language) || block.extends.iter().any(is_named);
        for (chapter, layer) in &mut self.chapters {
            if *layer >= top || !chapter.definitions.iter().any(is_concerned) {
                continue;
            }
            let blocks = &mut Rc::make_mut(chapter).definitions;
            if *layer > 0 {
                blocks.retain(|block| !is_named(&block.language));
                continue;
            }
            for block in blocks {
                if is_named(&block.language) {
                    block.language.insert_str(0, SET_ASIDE);
                }
                if let Some(parent) = &mut block.extends
                    && is_named(parent)
                    && (is_newcomer(&block.language) || is_newcomer(parent))
                {
                    parent.insert_str(0, SET_ASIDE);
                }
            }
        }
        self.drop_what_nothing_extends();
    }

    fn drop_what_nothing_extends(&mut self) {
        loop {
            let parents: Vec<String> = self.blocks().filter_map(|(_, block, _)| block.extends.clone()).collect();
            let is_idle = |block: &Definition| is_set_aside(&block.language) && !parents.contains(&block.language);
            if !self.blocks().any(|(_, block, _)| is_idle(block)) {
                return;
            }
            for (chapter, _) in self.chapters.iter_mut().filter(|(chapter, _)| chapter.definitions.iter().any(is_idle))
            {
                Rc::make_mut(chapter).definitions.retain(|block| !is_idle(block));
            }
        }
    }

    /// The fences of a chapter whose names do not fit. A listing is no slip for a newcomer that the chapter never uses.
    pub(crate) fn misnamed(&self, chapter: &Chapter) -> Vec<ChapterError> {
        let mut languages = self.languages();
        let mut errors = chapter.check_names(&languages);
        languages.retain(|name| !self.is_bystander(name) || chapter.examples.iter().any(|it| it.language == *name));
        let certain = chapter.check_names(&languages);
        errors.retain(|error| certain.iter().any(|other| (&other.path, other.line) == (&error.path, error.line)));
        errors
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::query::{Command, Request};

    const PARENT: &str = "# Sums\n```syntax sums extends l1\ne ::= ... | zero\n```\n\
        ```rules sums\n--- (ZERO)\nzero → 0\n\n--- (TZERO)\nΓ ⊢ zero : int\n```\n";
    const CHILD: &str = "```rules more-sums extends sums\n```\n";

    /// The book, once it has gained a language and an extension of it.
    fn later_book() -> Library {
        let mut library = Library::builtin();
        for (path, text) in [("book/src/sums.md", PARENT), ("book/src/more.md", CHILD)] {
            library.chapters.push((Rc::new(Chapter::parse(path, text).unwrap()), 0));
        }
        library
    }

    fn zero_in(library: &Library, language: &str) -> Option<String> {
        library.answer(&Request::new(Command::Run, language, "zero")).value
    }

    #[test]
    fn the_book_s_extensions_keep_the_book_s_parent() {
        let mut library = later_book();
        library.load("mine.md", "```syntax sums extends imp\n```\n").unwrap();
        assert_eq!((zero_in(&library, "sums"), zero_in(&library, "more-sums")), (None, Some("0".to_owned())));
        assert!(!library.languages().iter().any(|name| is_set_aside(name)));
        library.load("other.md", "```syntax more-sums extends imp\n```\n").unwrap();
        assert!(!library.blocks().any(|(_, block, _)| is_set_aside(&block.language)));
    }

    #[test]
    fn an_edited_copy_of_a_newcomer_s_chapter_reaches_its_extensions() {
        let mut library = later_book();
        library.load("sums.md", &PARENT.replace("→ 0", "→ 7")).unwrap();
        assert_eq!(zero_in(&library, "more-sums").as_deref(), Some("7"));
    }
}
