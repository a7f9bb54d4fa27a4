//! Reads the parts of a goal-oriented derivation, in which a word such as `σ'` or `n1` names an unknown.
//!
//! A word does so if it is spelt as a metavariable, and the first goal does not use it for something else.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::limits::{Limit, Limits};
use crate::rules::draft::Draft;
use crate::rules::judgement::{Goal, JudgementId, Written};
use crate::rules::language::{Language, Situation};
use crate::rules::search::Solver;
use crate::rules::unifier::rename_unknowns;
use crate::syntax::{Kind, MapNames, Mode, Parsed, Parser, SortId, Span, Symbol, SyntaxError, Term};

/// The most names that are tried as the outputs of the first goal.
const MOST_OUTPUT_NAMES: usize = 8;

/// What each of the writer's names stands for.
pub type Named = FxHashMap<Symbol, Term>;

/// The first line.
pub struct Opening {
    pub goal: Goal,
    outputs: Vec<Option<Term>>,
    /// The name of each unknown in the outputs, by its number.
    names: Vec<String>,
    /// Its other words.
    words: FxHashSet<Symbol>,
}

/// What was read, with the name of each of its unknowns. A lone `?` has an empty one.
pub struct Read<T> {
    pub value: T,
    pub names: Vec<String>,
}

pub struct Reader<'a> {
    pub language: &'a Language,
    pub text: &'a str,
    limits: Limits,
    maps: MapNames,
    /// The words that name no unknown.
    words: FxHashSet<Symbol>,
    abbreviations: FxHashMap<Symbol, String>,
}

impl<'a> Reader<'a> {
    pub fn new(language: &'a Language, text: &'a str, limits: Limits, situation: &Situation) -> Self {
        let mut maps = MapNames::default();
        for (id, judgement) in language.judgements.iter().enumerate() {
            let goal = language.usual_goal(JudgementId(id), &Term::Blank, situation);
            judgement.inputs.iter().zip(goal.inputs).for_each(|(part, term)| maps.start(part.sort, term));
        }
        Reader { language, text, limits, maps, words: FxHashSet::default(), abbreviations: FxHashMap::default() }
    }

    /// Each word of a text, in the spelling of a metavariable if it is like one, and whether it is.
    fn words(&self, text: &str) -> Vec<(Span, Symbol, bool)> {
        let grammar = &self.language.grammar;
        let word = |span, word: Symbol| match grammar.metavariable(word.as_str()) {
            Some((name, _)) => (span, name, true),
            // In ASCII a store is `s`, and a later one is marked.
            None => (span, word, word.as_str().strip_prefix('s').is_some_and(is_mark)),
        };
        let tokens = grammar.tokens(text, Mode::Notation).unwrap_or_default().into_iter();
        tokens
            .filter_map(|token| if let Kind::Word(own) = token.kind { Some(word(token.span, own)) } else { None })
            .collect()
    }

    /// The name of an unknown, if the text is one.
    pub fn name(&self, text: &str) -> Option<Symbol> {
        match self.words(text)[..] {
            [(span, name, true)] if span.of(text) == text && !self.words.contains(&name) => Some(name),
            _ => None,
        }
    }

    /// The text with each abbreviation written out, and something in place of each name of an unknown.
    pub fn replacing(&self, text: &str, mut replacement: impl FnMut(Symbol) -> Option<String>) -> String {
        let (mut result, mut end) = (String::new(), 0);
        for (span, name, is_like_one) in self.words(text) {
            let defined = self.abbreviations.get(&name).cloned();
            let is_unknown = is_like_one && !self.words.contains(&name);
            if span.start as usize >= end
                && let Some(other) = defined.or_else(|| is_unknown.then(|| replacement(name)).flatten())
            {
                result += text[end..span.start as usize].trim_end_matches('?');
                result += &other;
                end = span.end as usize;
            }
        }
        result + &text[end..]
    }

    /// Takes a name for a text, in which earlier abbreviations may stand.
    pub fn define(&mut self, name: &str, text: &str) -> Result<(), Limit> {
        let Some(&(_, name, _)) = self.words(name).first() else { return Ok(()) };
        // Each word may stand for the longest abbreviation.
        let longest = self.abbreviations.values().map(String::len).max().unwrap_or_default();
        if self.words(text).len().saturating_mul(longest) > self.limits.source {
            return Err(Limit::Source(self.limits.source));
        }
        let text = self.replacing(text, |_| None);
        let is_map = |sort: SortId| {
            self.language.grammar.sort(sort).map().is_some()
                && self.parse(&text, &|parser| parser.whole_term(sort)).is_ok()
        };
        let is_map = text.contains(['{', '[', '∅']) && self.language.grammar.sort_ids().any(is_map);
        self.abbreviations.insert(name, if is_map { text } else { format!("({text})") });
        Ok(())
    }

    fn parse<T>(&self, text: &str, read: &dyn Fn(&mut Parser) -> Parsed<T>) -> Parsed<Read<T>> {
        self.language.grammar.read_loosely(text, self.limits, &|parser| {
            (parser.maps, parser.unknown_names) = (Some(self.maps.clone()), Some(Vec::new()));
            let value = read(parser)?;
            let mut names = parser.unknown_names.take().unwrap_or_default();
            names.truncate(parser.unknowns as usize);
            Ok(Read { value, names })
        })
    }

    /// The text with a `?` before each name. A known map or variable is written out, for `σ'[1/x]` to be computed.
    fn marked(&self, text: &str, draft: &Draft, named: &Named) -> String {
        self.replacing(text, |name| match named.get(&name).map(|own| draft.resolve(own)) {
            None if draft.uses(name) => None,
            Some(own)
                if own.as_symbol().is_some()
                    || own.as_map().is_some() && own.is_ground() && text.contains(&format!("{name}[")) =>
            {
                draft.display(self.limits.output).term(&own).ok()
            }
            _ => Some(format!("?{name}")),
        })
    }

    pub fn judgement(&self, span: Span, draft: &Draft, named: &Named) -> Parsed<Read<Written>> {
        let text = self.marked(span.of(self.text), draft, named);
        self.parse(&text, &|parser| self.language.read_judgement(parser)).map_err(|error| unreadable(&error, span))
    }

    pub fn term(&self, text: &str, sort: SortId, draft: &Draft, named: &Named) -> Option<Read<Term>> {
        let read = |parser: &mut Parser| parser.term(sort).and_then(|term| parser.finish().map(|()| term));
        self.parse(&self.marked(text, draft, named), &read).ok()
    }

    /// Takes as many of the last names for unknowns as leaves the inputs without one.
    pub fn opening(&self, span: Span, situation: &Situation) -> Parsed<Opening> {
        let (text, mut names) = (&self.replacing(span.of(self.text), |_| None), Vec::new());
        let words = self.words(text);
        for &(_, name, is_like_one) in &words {
            if is_like_one && !names.contains(&name) {
                names.push(name);
            }
        }
        let mut failure = None;
        for first in names.len().saturating_sub(MOST_OUTPUT_NAMES)..=names.len() {
            let unknowns = &names[first..];
            let marked = self.replacing(text, |name| unknowns.contains(&name).then(|| format!("?{name}")));
            match self.parse(&marked, &|parser| self.language.read_judgement(parser)) {
                Ok(Read { value: Written { judgement, inputs, outputs, .. }, names })
                    if inputs.iter().flatten().all(Term::is_ground) =>
                {
                    let usual = self.language.usual_goal(judgement, &Term::Blank, situation).inputs;
                    let inputs = inputs.into_iter().zip(usual).map(|(own, usual)| own.unwrap_or(usual)).collect();
                    let words = words.iter().map(|(_, word, _)| *word).filter(|word| !unknowns.contains(word));
                    return Ok(Opening { goal: Goal { judgement, inputs }, outputs, names, words: words.collect() });
                }
                Ok(_) => {}
                Err(error) => failure = Some(unreadable(&error, span)),
            }
        }
        Err(failure.unwrap_or_else(|| SyntaxError::new("only the results of the first goal may be unknown", span)))
    }

    /// The draft that the first line sets out, and what its names stand for.
    pub fn begin(&mut self, solver: &mut Solver<'a>, opening: Opening, situation: &Situation) -> (Draft<'a>, Named) {
        let (language, mut named) = (self.language, Named::default());
        let parts = &language.judgement(opening.goal.judgement).outputs;
        let wanted = opening.outputs.iter().zip(parts).map(|(output, part)| match output.as_ref()? {
            // A lone name is of the output's sort, whatever its letter.
            lone @ Term::Unknown(..) => {
                let unknown = solver.matcher.fresh(language.grammar.whole(part.sort));
                Some(self.instance(solver, lone, &opening.names, &mut named, Some(&unknown)))
            }
            output => Some(self.instance(solver, output, &opening.names, &mut named, None)),
        });
        let wanted: Vec<Option<Term>> = wanted.collect();
        solver.matcher.assume(&situation.environment);
        self.words = opening.words;
        (Draft::new(solver, opening.goal, &wanted), named)
    }

    /// A term that was read, with each name's term in its place. A new name gets `unknown`, or a fresh one.
    pub fn instance(
        &self,
        solver: &mut Solver,
        term: &Term,
        names: &[String],
        named: &mut Named,
        unknown: Option<&Term>,
    ) -> Term {
        rename_unknowns(&self.language.grammar, term, &mut |own| {
            let &Term::Unknown(number, sort) = own else { return own.clone() };
            let mut fresh = || unknown.cloned().unwrap_or_else(|| solver.matcher.fresh(sort));
            match names.get(number as usize - 1).filter(|name| !name.is_empty()) {
                Some(name) => named.entry(Symbol::new(name)).or_insert_with(fresh).clone(),
                None => fresh(),
            }
        })
    }
}

fn is_mark(text: &str) -> bool {
    !text.is_empty() && text.chars().all(|mark| mark == '\'' || mark.is_ascii_digit())
}

/// The error's own place is in a text with other names, so it is given for the whole goal.
fn unreadable(error: &SyntaxError, span: Span) -> Box<SyntaxError> {
    let mut whole = SyntaxError::new(format!("this goal cannot be read: {}", error.message), span);
    whole.limit = error.limit;
    whole
}
