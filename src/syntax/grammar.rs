//! A language's sorts and productions.

use rustc_hash::FxHashMap;

use super::computed::{self, ANY, Primitive};
use super::form::{Form, Precedence};
use super::lexer::OwnMarks;
use super::operators::OperatorLevels;
use super::spellings::Spellings;
use super::table::Tables;
use super::vocabulary::Vocabulary;
use super::{Ctor, Head, SortId, Symbol, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MapKind {
    /// The types of variables.
    Environment,
    /// The values of locations.
    Store,
    /// The types of locations.
    Typing,
    /// What replaces variables.
    Substitution,
}

/// A kind of entry that an environment has besides `x : T`, such as `X` or `X <: T`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct EntryForm {
    pub key: SortId,
    /// The sign after the key, and the sort of the value.
    pub value: Option<(Symbol, SortId)>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct MapSort {
    pub kind: MapKind,
    pub key: SortId,
    pub value: SortId,
    pub other_entries: Vec<EntryForm>,
    /// Whether it is printed as `{x ↦ 1}`, and not as `x:int`.
    pub has_braces: bool,
    /// The value of each location that a program mentions, when no store is given.
    pub initially: Option<Term>,
    /// The value of every key that is absent, which makes the map total.
    pub default: Option<Term>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum SortKind {
    /// Given by productions.
    Phrase,
    /// Single tokens with precedences, which other productions use as `e1 op e2` does.
    Operator,
    /// The members of `parent` that match one of the patterns.
    Subset {
        parent: SortId,
        patterns: Vec<Term>,
    },
    Integer,
    Variable,
    Name,
    Address,
    Map(MapSort),
    /// Lists, as in `e1, …, en`.
    Sequence(super::Sequence),
}

/// Whether the terms with some head belong to a sort.
#[derive(Clone, Debug, Default)]
pub enum Membership {
    #[default]
    Never,
    Always,
    /// Only those that match one of these.
    Matching(Vec<Term>),
}

#[derive(Clone, Debug)]
pub struct Sort {
    pub names: Vec<Symbol>,
    pub noun: String,
    pub kind: SortKind,
    pub productions: Vec<Ctor>,
    /// The sorts that stand alone as alternatives of this one.
    pub includes: Vec<SortId>,
    /// The alternatives as the chapters write them.
    pub written: Vec<String>,
    /// Sorts whose terms can start alike are parsed together, and told apart afterwards.
    pub family: SortId,
    /// Indexed by [`Head`].
    pub members: Vec<Membership>,
    /// The name space of its variables.
    pub space: u8,
    /// A bit for each space in which its terms can have free variables.
    pub(super) free_spaces: u32,
    /// Whether it was made for a sequence inside a production or a pattern. No rule can use its name.
    pub is_generated: bool,
    /// How its names must start, if only that tells them from those of another sort.
    pub case: Option<Case>,
    /// The names of this sort that a rule may write, though they are no metavariables.
    pub constants: Vec<Symbol>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    Small,
    Capital,
}

impl Case {
    pub fn of(name: Symbol) -> Case {
        if name.as_str().starts_with(char::is_uppercase) { Case::Capital } else { Case::Small }
    }
}

/// The variable in child `name` is bound in the children of `scope`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Binder {
    pub name: usize,
    pub scope: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Production {
    pub sort: SortId,
    pub form: Form,
    pub shape: String,
    /// The sort of each child.
    pub holes: Vec<SortId>,
    pub binders: Vec<Binder>,
    /// The child that is an operator, and lends its precedence.
    pub operator: Option<usize>,
    /// What an operator computes inside `⟦ ⟧`.
    pub primitive: Option<Primitive>,
}

#[derive(Debug)]
pub struct Grammar {
    pub sorts: Vec<Sort>,
    pub productions: Vec<Production>,
    /// The sort of programs.
    pub program: Option<SortId>,
    /// The sort whose members may be unknown.
    pub types: Option<SortId>,
    /// The terms for false and true.
    pub truth: Option<[Term; 2]>,
    pub spellings: Spellings,
    pub functions: Vec<super::Function>,
    /// The sorts of contexts.
    pub(super) contexts: Vec<SortId>,
    /// The sorts that look like contexts, each with the reason why it is none.
    pub(super) near_contexts: Vec<(SortId, String)>,
    pub(super) metavariables: FxHashMap<String, SortId>,
    pub(super) vocabulary: Vocabulary,
    pub(super) tables: Tables,
    pub(super) operator_levels: OperatorLevels,
    pub(super) own_marks: OwnMarks,
}

const GREEK: [(&str, &str); 12] = [
    ("alpha", "α"),
    ("beta", "β"),
    ("Gamma", "Γ"),
    ("Delta", "Δ"),
    ("iota", "ι"),
    ("kappa", "κ"),
    ("rho", "ρ"),
    ("sigma", "σ"),
    ("Sigma", "Σ"),
    ("tau", "τ"),
    ("theta", "θ"),
    ("omega", "ω"),
];

impl Sort {
    pub(super) fn new(noun: &str, kind: SortKind, id: SortId) -> Sort {
        let (names, productions, includes, written, members) = Default::default();
        Sort {
            names,
            noun: noun.to_owned(),
            kind,
            productions,
            includes,
            written,
            family: id,
            members,
            space: 0,
            free_spaces: 0,
            is_generated: false,
            case: None,
            constants: Vec::new(),
        }
    }

    /// The sort of a sequence that is written as `text`.
    pub(super) fn generated(text: Symbol, kind: SortKind, id: SortId) -> Sort {
        Sort { names: vec![text], is_generated: true, ..Sort::new(&format!("sequence `{text}`"), kind, id) }
    }

    /// The noun with its article.
    pub fn a_noun(&self) -> String {
        let article = if self.noun.starts_with(['a', 'e', 'i', 'o']) { "an " } else { "a " };
        [article, &self.noun].concat()
    }

    /// The head of its members, if they are single tokens that no production lists.
    pub fn lexical(&self) -> Option<Head> {
        match self.kind {
            SortKind::Integer => Some(Head::INTEGER),
            SortKind::Variable => Some(Head::VARIABLE),
            SortKind::Name => Some(Head::NAME),
            SortKind::Address => Some(Head::ADDRESS),
            _ => None,
        }
    }

    pub fn map(&self) -> Option<&MapSort> {
        if let SortKind::Map(map) = &self.kind { Some(map) } else { None }
    }
}

impl MapSort {
    /// The sort of the value in each kind of entry.
    pub fn value_sorts(&self) -> impl Iterator<Item = SortId> {
        [self.value].into_iter().chain(self.other_entries.iter().filter_map(|entry| Some(entry.value?.1)))
    }
}

impl Production {
    pub(super) fn new(sort: SortId, form: Form) -> Production {
        let (shape, holes) = (form.shape(), form.holes().map(|(_, sort)| sort).collect());
        Production {
            sort,
            primitive: Primitive::named(&shape),
            shape,
            holes,
            form,
            binders: Vec::new(),
            operator: None,
        }
    }

    pub fn is_binder(&self, child: usize) -> bool {
        self.binders.iter().any(|binder| binder.name == child)
    }

    /// The binders whose scope holds `child`, outermost first.
    pub fn binders_over(&self, child: usize) -> impl Iterator<Item = &Binder> {
        self.binders.iter().filter(move |binder| binder.scope.contains(&child))
    }
}

impl Default for Grammar {
    fn default() -> Self {
        Grammar {
            sorts: vec![Sort::new("term", SortKind::Phrase, ANY)],
            productions: computed::forms().map(|form| Production::new(ANY, form)).collect(),
            program: None,
            types: None,
            truth: None,
            spellings: Spellings::default(),
            functions: Vec::new(),
            contexts: Vec::new(),
            near_contexts: Vec::new(),
            metavariables: FxHashMap::default(),
            vocabulary: Vocabulary::default(),
            tables: Tables::default(),
            operator_levels: OperatorLevels::default(),
            own_marks: OwnMarks::default(),
        }
    }
}

impl Grammar {
    pub(super) fn is_constant(&self, word: Symbol) -> bool {
        self.sorts.iter().any(|sort| sort.constants.contains(&word))
    }

    #[inline]
    pub fn sort(&self, sort: SortId) -> &Sort {
        &self.sorts[usize::from(sort.0)]
    }

    #[inline]
    pub fn production(&self, ctor: Ctor) -> &Production {
        &self.productions[usize::from(ctor.0)]
    }

    /// The declared sorts.
    pub fn sort_ids(&self) -> impl Iterator<Item = SortId> + use<> {
        (1..self.sorts.len() as u16).map(SortId)
    }

    /// One sort of each family that a text can be read as.
    pub fn families(&self) -> impl Iterator<Item = SortId> {
        self.sort_ids().filter(|&id| self.sort(id).family == id && !self.sort(id).is_generated)
    }

    /// The declared productions. The built-in forms and those of functions are of no sort.
    pub fn ctors(&self) -> impl Iterator<Item = Ctor> {
        (0..self.productions.len() as u16).map(Ctor).filter(|&ctor| self.production(ctor).sort != ANY)
    }

    /// The binders of a node.
    #[inline]
    pub fn binders_of(&self, term: &Term) -> &[Binder] {
        term.ctor().map_or(&[], |ctor| &self.production(ctor).binders)
    }

    /// How many different heads a term can have.
    pub fn head_count(&self) -> usize {
        Head::of(Ctor(self.productions.len() as u16)).0
    }

    /// A production's items, with `_` for each hole.
    pub fn shape(&self, ctor: Ctor) -> &str {
        &self.production(ctor).shape
    }

    pub fn find(&self, shape: &str) -> Option<Ctor> {
        self.ctors().find(|&ctor| self.shape(ctor) == shape)
    }

    /// The name and sort of a word such as `e`, `e1'` or `sigma'`.
    pub fn metavariable(&self, word: &str) -> Option<(Symbol, SortId)> {
        let base = word.trim_end_matches(|character: char| matches!(character, '0'..='9' | '\'' | '_'));
        if let Some(&sort) = self.metavariables.get(base) {
            return Some((Symbol::new(word), sort));
        }
        let (_, letter) = GREEK.iter().find(|(name, _)| *name == base)?;
        let sort = *self.metavariables.get(*letter)?;
        Some((Symbol::new(&format!("{letter}{}", &word[base.len()..])), sort))
    }

    /// The first sort of maps of this kind.
    pub fn map_sort(&self, kind: MapKind) -> Option<(SortId, &MapSort)> {
        self.sort_ids().find_map(|id| Some((id, self.sort(id).map().filter(|map| map.kind == kind)?)))
    }

    pub fn is_substitution(&self, sort: SortId) -> bool {
        self.sort(sort).map().is_some_and(|map| map.kind == MapKind::Substitution)
    }

    /// The sign that an environment puts after this key, if it is another than `:`.
    pub(super) fn sign_after(&self, key: &Term) -> Option<Symbol> {
        let is_key = |sort: SortId| match key.metas().next() {
            Some(meta) => self.is_within(meta.sort, sort),
            None => self.contains(sort, key),
        };
        let entries = self.sorts.iter().filter_map(Sort::map).flat_map(|map| &map.other_entries);
        entries.filter(|entry| is_key(entry.key)).find_map(|entry| Some(entry.value?.0))
    }

    /// The reserved words, sorted.
    pub fn keywords(&self) -> Vec<String> {
        self.vocabulary.keywords()
    }

    pub fn has_binders(&self) -> bool {
        self.productions.iter().any(|production| !production.binders.is_empty())
    }

    pub fn boolean(&self, value: bool) -> Option<Term> {
        self.truth.as_ref().map(|truth| truth[usize::from(value)].clone())
    }

    pub fn as_boolean(&self, term: &Term) -> Option<bool> {
        self.truth.as_ref()?.iter().position(|truth| truth == term).map(|index| index == 1)
    }

    /// The precedence of `e1 op e2` while its operator is a metavariable: that of the loosest operator.
    pub(super) fn loosest(&self, operators: SortId) -> Precedence {
        let levels = self.sort(operators).productions.iter().map(|&ctor| self.production(ctor).form.precedence.level);
        Precedence::new(super::form::Fixity::Nonassoc, levels.min().unwrap_or(0))
    }
}
