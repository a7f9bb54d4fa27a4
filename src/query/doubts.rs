//! Warns where a request has a second likely reading: a comment that looks like code, or a name that misses its mark.

use super::session::{Session, Subject};
use crate::report::Command;
use crate::syntax::{DoubtfulComment, MapKind, SortKind, Span, Term};

/// The comments of a longer program are not tried as code.
const LONGEST_DOUBTED: usize = 1 << 15;

/// Whether two names differ only in capitals and underscores.
fn is_near(one: &str, other: &str) -> bool {
    let plain = |name: &str| name.to_lowercase().replace('_', "");
    one != other && plain(one) == plain(other)
}

impl Session<'_> {
    /// The warnings about a program that was read, each with its place if it has one.
    pub(super) fn doubts(&self, subject: &Subject) -> Vec<(Option<Span>, String)> {
        let grammar = &self.language.grammar;
        let can_be_read = |text: &String| grammar.read_program(text, subject.sort, self.request.limits).is_ok();
        let mut comments = self.doubtful_comments(subject.text);
        comments.retain(|comment| !comment.is_prose && comment.mended.as_ref().is_none_or(can_be_read));
        comments.dedup_by_key(|comment| comment.span);
        let mut doubts: Vec<_> = comments.into_iter().map(|comment| (Some(comment.span), comment.says)).collect();
        doubts.extend(self.near_keys(subject));
        doubts.extend(self.locations_in_environment(subject).into_iter().map(|message| (None, message)));
        if matches!(self.request.command, Command::Run | Command::Steps | Command::Graph | Command::Equiv) {
            let undefined = self.undefined_names(std::slice::from_ref(subject.term())).into_iter();
            doubts.extend(undefined.map(|(name, message)| (subject.program.span(name.origin()), message)));
        }
        doubts
    }

    /// Where steps have labels, a free variable just takes no step, and so a misspelt name would pass unnoticed. A name
    /// counts as defined if it is the key of a map, or stands where only a variable can.
    pub(super) fn undefined_names(&self, terms: &[Term]) -> Vec<(Term, String)> {
        let (language, grammar) = (self.language, &self.language.grammar);
        let has_labels = language.asks.steps.is_some_and(|(step, _)| !language.label_sorts(step).is_empty());
        if !has_labels || grammar.map_sort(MapKind::Store).is_some() || language.asks.typing.is_some() {
            return Vec::new();
        }
        let mut defined = rustc_hash::FxHashSet::default();
        for part in terms.iter().flat_map(Term::shared_subterms) {
            if let Some(map) = part.as_map() {
                defined.extend(map.entries().into_iter().filter_map(|(key, _)| key.as_symbol()));
            } else if let Some(production) = part.ctor().map(|ctor| grammar.production(ctor)) {
                for (at, (child, &sort)) in part.children().iter().zip(&production.holes).enumerate() {
                    if grammar.sort(sort).kind == SortKind::Variable && !production.is_binder(at) {
                        defined.extend(child.as_symbol());
                    }
                }
            }
        }
        let mut undefined = Vec::new();
        for occurrence in terms.iter().flat_map(|term| grammar.free_occurrences(term)) {
            if let Some(name) = occurrence.as_symbol().filter(|name| defined.insert(*name)) {
                undefined
                    .push((occurrence, format!("nothing defines `{name}`, so it stands for a term with no steps")));
            }
        }
        undefined
    }

    pub(super) fn doubtful_comments(&self, text: &str) -> Vec<DoubtfulComment> {
        if text.len() > LONGEST_DOUBTED {
            return Vec::new();
        }
        self.language.grammar.doubtful_comments(text, self.request.store.as_deref().unwrap_or(""))
    }

    /// The names of the program that a given store lacks, though it has one like them.
    fn near_keys(&self, subject: &Subject) -> Vec<(Option<Span>, String)> {
        let grammar = &self.language.grammar;
        let is_given = self.request.store.is_some() || self.configuration.is_some();
        let Some((_, shape)) = grammar.map_sort(MapKind::Store).filter(|_| is_given) else { return Vec::new() };
        let Ok(store) = self.situation(subject.term()).map(|situation| situation.store) else { return Vec::new() };
        let keys: Vec<_> = store.sorted().into_iter().filter_map(|(key, _)| key.as_symbol()).collect();
        let (mut met, mut doubts) = (rustc_hash::FxHashSet::default(), Vec::new());
        for part in subject.term().shared_subterms().filter(|part| grammar.contains(shape.key, part)) {
            if let Some(name) = part.as_symbol().filter(|name| store.get(part).is_none() && met.insert(*name))
                && let Some(key) = keys.iter().find(|key| is_near(key.as_str(), name.as_str()))
            {
                let message =
                    format!("the store has `{key}`, which is not `{name}`: a name must be spelt exactly alike");
                doubts.push((subject.program.span(part.origin()), message));
            }
        }
        doubts
    }

    /// `--env` gives types to variables, so an entry for a location has no effect.
    fn locations_in_environment(&self, subject: &Subject) -> Vec<String> {
        let Ok((variables, mut locations)) = self.declarations() else { return Vec::new() };
        for (variable, _) in variables.sorted() {
            let Some(name) = variable.as_symbol() else { continue };
            let is_it = |part: &Term| matches!(part, Term::Name(own, _) if *own == name);
            if !self.language.grammar.mentions(subject.term(), name) && subject.term().shared_subterms().any(is_it) {
                locations.push(name);
            }
        }
        let message = |name| format!("`{name}` is a location, and --env types only variables; --store gives locations");
        locations.into_iter().map(message).collect()
    }
}
