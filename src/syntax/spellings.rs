//! The other ways in which a language's programs may be written.

use smallvec::SmallVec;

use super::dividers::Divider;
use super::form::{Form, Item};
use super::slips::Slip;
use super::{Ctor, SortId, Symbol, Term, Token};

#[derive(Clone, Debug)]
pub struct Comment {
    pub opener: String,
    /// Without one, the comment ends with its line. With one, comments nest.
    pub closer: Option<String>,
    /// Whether white space must follow the opener.
    pub spaced: bool,
}

/// A form that stands for a pattern of the grammar.
#[derive(Clone, Debug)]
pub struct Spelling {
    pub sort: SortId,
    pub form: Form,
    /// Its first slots are the form's holes.
    pub meaning: Term,
}

#[derive(Debug, Default)]
pub struct Spellings {
    pub comments: Vec<Comment>,
    /// Pairs that group as parentheses do.
    pub brackets: Vec<(Symbol, Symbol)>,
    /// The token between statements, which may also trail one.
    pub separator: Option<Symbol>,
    /// The token that a line over a name stands for, before that name.
    pub overline: Option<Symbol>,
    /// A token that may be left out, and the token after which it may.
    pub implied: Vec<(Symbol, Symbol)>,
    /// The words that may close a production.
    pub closers: Vec<(Vec<Symbol>, Ctor)>,
    /// The signs of an abbreviation before the program.
    pub definitions: Vec<Symbol>,
    /// Those of more than one token, such as `def=`.
    pub worded_definitions: Vec<String>,
    pub dividers: Vec<Divider>,
    /// The production to suggest when an abbreviation names itself.
    pub recursion: Option<Ctor>,
    pub forms: Vec<Spelling>,
    /// The spellings that output uses too.
    pub written: Vec<Spelling>,
    pub slips: Vec<Slip>,
    /// The slips that open a comment.
    pub comment_slips: Vec<Slip>,
    /// The tokens that are often left out. Each is the right side of a slip that has no wrong one.
    pub omissions: Vec<Slip>,
    /// The constructs of other languages. Each is the wrong side of a slip that has no right one.
    pub lacks: Vec<Slip>,
    /// The shapes of the productions that end in an open hole.
    pub(super) open_shapes: Vec<Vec<Option<Symbol>>>,
}

pub(super) fn outline(items: &[(Item, bool)]) -> impl Iterator<Item = Option<Symbol>> {
    items.iter().map(|(item, _)| if let Item::Token(token) = item { Some(*token) } else { None })
}

impl Spellings {
    pub fn closer_of(&self, opener: Symbol) -> Option<Symbol> {
        let declared = self.brackets.iter().find(|(own, _)| *own == opener).map(|(_, closer)| *closer);
        declared.or_else(|| opener.is("(").then(|| Symbol::new(")")))
    }

    /// Whether the form's one token is the separator.
    pub(super) fn is_separated(&self, form: &Form) -> bool {
        let mut tokens = form.tokens();
        self.separator.is_some() && tokens.next() == self.separator && tokens.next().is_none()
    }

    /// 1 for an opening bracket, -1 for a closing one, and otherwise 0.
    pub fn depth_change(&self, token: &Token) -> i32 {
        let Some(key) = token.key() else { return 0 };
        let closes = token.is(")") || self.brackets.iter().any(|(_, closer)| *closer == key);
        i32::from(self.closer_of(key).is_some()) - i32::from(closes)
    }

    /// Whether another production ends at this hole, as a one-armed `if` does within a two-armed one.
    pub(super) fn is_dangling(&self, form: &Form, position: usize) -> bool {
        self.open_shapes.iter().any(|shape| shape.iter().copied().eq(outline(&form.items[..=position])))
    }

    /// The form that output prefers for a term, and what fills its holes.
    pub(super) fn written_form<'t>(&self, term: &'t Term) -> Option<(&Form, SmallVec<[&'t Term; 4]>)> {
        self.written.iter().filter(|spelling| spelling.meaning.same_root(term)).find_map(|spelling| {
            let mut children = smallvec::smallvec![term; spelling.form.holes().count()];
            capture(&spelling.meaning, term, &mut children).then_some((&spelling.form, children))
        })
    }
}

/// A metavariable that the form lacks matches only a blank.
fn capture<'t>(pattern: &Term, term: &'t Term, children: &mut [&'t Term]) -> bool {
    match pattern.as_meta().map(|meta| children.get_mut(usize::from(meta.slot))) {
        Some(Some(child)) => {
            *child = term;
            true
        }
        Some(None) => *term == Term::Blank,
        None => {
            pattern.same_root(term)
                && pattern
                    .children()
                    .iter()
                    .zip(term.children())
                    .all(|(pattern, term)| capture(pattern, term, children))
        }
    }
}
