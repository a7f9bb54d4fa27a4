//! Reads the phrases of a line by the language's own grammar: facts, terms and reasons.

use super::script::{self, ABSURD, Kind, Line, after, after_any};
use super::trusted::{Alternative, Atom, Expr, Formula, Goal, Relation, Run, Theory};
use crate::rules::Language;
use crate::syntax::{MapKind, Meta, SortId, Statement, Symbol, Term};
use crate::theorems::{Assertion, Theorem, read_assertion};

const MOST_PIECES: usize = 24;
const HYPOTHESIS: [&str; 7] =
    ["induction hypothesis", "induction hypotheses", "inductive hypothesis", "induction", "ih", "i.h.", "i.h"];
const LAWS: [&str; 12] = [
    "assumption",
    "hypothesis",
    "hypotheses",
    "definition",
    "arithmetic",
    "calculation",
    "computation",
    "laws",
    "premise",
    "premises",
    "above",
    "equality",
];
const DONE: [&str; 7] =
    ["done", "we are done", "the goal", "the claim", "the conclusion", "the result", "this follows"];

/// What the names of a proof stand for. Of two entries for one name, the later counts.
#[derive(Clone, Default)]
pub struct Scope {
    pub names: Vec<(Symbol, Expr)>,
    /// The names that a case's rule shares with the theorem, with the rule's meaning.
    pub shadows: Vec<(Symbol, Expr)>,
}

impl Scope {
    pub fn get(&self, name: Symbol) -> Option<&Expr> {
        self.names.iter().rfind(|(own, _)| *own == name).map(|(_, value)| value)
    }

    pub fn bind(&mut self, name: Symbol, value: &Expr) {
        if !name.as_str().starts_with('_') {
            self.names.retain(|(own, _)| *own != name);
            self.shadows.retain(|(own, _)| *own != name);
            self.names.push((name, value.clone()));
        }
    }

    /// Gives each new name of an alternative its value.
    pub fn bind_new(&mut self, names: &[Symbol], values: &[Expr]) {
        names.iter().zip(values).for_each(|(name, value)| self.bind(*name, value));
    }
}

#[derive(Clone, PartialEq)]
pub enum Reason {
    /// With what it is used on, if the line says.
    Hypothesis(Option<String>),
    Inversion(Option<String>),
    Known(String),
    Rule(String),
    /// By its position among the theorems.
    Lemma(usize),
    Laws,
    Routine,
}

/// What a step claims.
#[derive(Clone, Copy, PartialEq)]
pub enum Claim<'l> {
    Facts(&'l str),
    Contradiction,
    /// What is left to show.
    Target,
}

/// A fact as it is written.
enum Said {
    Assertion(Box<Assertion>),
    Relation(Relation, bool, Vec<Term>),
}

/// Facts, and for each alternative the names that are new in it. These are its first variables.
pub struct Read {
    pub formula: Formula,
    pub names: Vec<Vec<Symbol>>,
}

pub struct Phrases<'a> {
    pub language: &'a Language,
    pub theorems: &'a [Theorem],
}

pub fn is_named(name: &str, asked: &str) -> bool {
    let plain = |text: &str| text.replace('-', " ").to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ");
    plain(name) == plain(asked)
}

/// Cuts a text at some of its separators, so that each piece can be read. Each comes with the separator before it.
pub fn pieces<'t, T>(
    text: &'t str,
    separators: &[&'static str],
    read: &dyn Fn(&'t str) -> Option<T>,
) -> Option<Vec<(&'static str, T)>> {
    let mut cuts: Vec<(usize, usize, &str)> = vec![(0, 0, "")];
    for (at, _) in text.char_indices().filter(|(at, _)| *at > 0) {
        let is_word = |own: &&&str| text[at..].trim_start_matches([',', ' ']).starts_with(&own[1..]) && own.len() > 2;
        let found = separators
            .iter()
            .find(|own| is_word(own) && text[at..].starts_with([',', ' ']) || text[at..].starts_with(**own));
        if let Some(separator) = found.filter(|_| at >= cuts[cuts.len() - 1].1) {
            let rest = text[at..].trim_start_matches([',', ' ']);
            let rest = rest.strip_prefix(&separator[1..]).unwrap_or(rest).trim_start();
            cuts.push((at, text.len() - rest.len(), separator));
        }
    }
    cuts.truncate(MOST_PIECES);
    cuts.push((text.len(), text.len(), ""));
    // For each cut, from the last, the piece that starts there and the cut at which it ends.
    let mut ways: Vec<Option<(T, usize)>> = cuts.iter().map(|_| None).collect();
    for from in (0..cuts.len() - 1).rev() {
        let mut ends = (from + 1..cuts.len()).filter(|&to| to == cuts.len() - 1 || ways[to].is_some());
        ways[from] = ends.find_map(|to| Some((read(text.get(cuts[from].1..cuts[to].0)?.trim())?, to)));
    }
    let (mut found, mut at) = (Vec::new(), 0);
    while at < cuts.len() - 1 {
        let (piece, to) = ways[at].take()?;
        found.push((cuts[at].2, piece));
        at = to;
    }
    Some(found)
}

pub const AND: [&str; 3] = [" and ", ", ", "  "];
const AND_OR: [&str; 4] = [" and ", " or ", ", ", "  "];

fn line(text: &str) -> Statement {
    Statement { file: "".into(), line: 0, text: crate::syntax::normalise(text).to_string() }
}

impl Phrases<'_> {
    pub fn term(&self, text: &str, sort: Option<SortId>, metas: &mut Vec<Meta>) -> Option<Term> {
        let read = self.language.read_part(&line(text), metas, |parser| {
            let term = match sort {
                Some(sort) => parser.whole_term(self.language.grammar.whole(sort))?,
                None => parser.any_term()?,
            };
            parser.finish().map(|()| term)
        });
        read.ok()
    }

    /// `Σ ⊆ Σ'`, `Dom(Σ) ⊆ Dom(σ)` or `Σ ⊢ σ`, between any two maps and not only between metavariables.
    fn between_maps(&self, text: &str, metas: &mut Vec<Meta>) -> Option<Said> {
        let grammar = &self.language.grammar;
        let (sign, (left, right)) =
            ["⊆", " subset ", "⊢", "|-"].into_iter().find_map(|sign| Some((sign, text.split_once(sign)?)))?;
        let domain = |text: &'_ str| after_dom(text.trim()).map(str::to_owned);
        let domains = domain(left).zip(domain(right));
        let sides = domains.clone().unwrap_or((left.to_owned(), right.to_owned()));
        let maps = || grammar.sort_ids().filter_map(|sort| Some((sort, grammar.sort(sort).map()?.kind)));
        for ((one, this), (other, that)) in maps().flat_map(|one| maps().map(move |other| (one, other))) {
            let relation = match (sign, this, that) {
                ("⊢" | "|-", MapKind::Typing, MapKind::Store) => Relation::Typed(one, other),
                ("⊢" | "|-", ..) => continue,
                _ if domains.is_some() => Relation::Keys(one, other),
                _ if one == other => Relation::Entries(one, other),
                _ => continue,
            };
            let mut own = metas.clone();
            if let Some(left) = self.term(&sides.0, Some(one), &mut own)
                && let Some(right) = self.term(&sides.1, Some(other), &mut own)
            {
                *metas = own;
                return Some(Said::Relation(relation, true, vec![left, right]));
            }
        }
        None
    }

    /// `e1 is a value`, with the noun of any sort.
    fn membership(&self, text: &str, metas: &mut Vec<Meta>) -> Option<Said> {
        let grammar = &self.language.grammar;
        let (term, rest) = text.rsplit_once(" is ")?;
        let denied = after_any(rest, &["not", "no"]);
        let noun = after_any(denied.unwrap_or(rest), &["a", "an"]).or(denied)?;
        let sort = grammar.sort_ids().find(|&sort| grammar.sort(sort).noun == noun)?;
        Some(Said::Relation(Relation::Is(sort), denied.is_none(), vec![self.term(term, None, metas)?]))
    }

    fn said(&self, text: &str, metas: &mut Vec<Meta>) -> Result<Said, String> {
        let mut own = metas.clone();
        match read_assertion(self.language, &line(text), &mut own) {
            Ok(assertion) => {
                *metas = own;
                Ok(Said::Assertion(Box::new(assertion)))
            }
            Err(error) => self.between_maps(text, metas).or_else(|| self.membership(text, metas)).ok_or(error.message),
        }
    }

    pub fn is_fact(&self, text: &str) -> bool {
        self.said(text, &mut Vec::new()).is_ok()
    }

    /// The text of each fact, with the word before it.
    pub fn facts<'t>(&self, text: &'t str) -> Result<Vec<(&'static str, &'t str)>, String> {
        let text = after(text, "either").unwrap_or(text);
        pieces(text, &AND_OR, &|own| self.is_fact(own).then_some(own)).ok_or_else(|| {
            let mut parts = text.split(" and ").flat_map(|own| own.split(" or ")).map(str::trim);
            let wrong = parts.find(|own| !self.is_fact(own)).unwrap_or(text);
            self.said(wrong, &mut Vec::new()).err().unwrap_or_else(|| format!("`{text}` is no fact"))
        })
    }

    fn run<'t>(theory: &'t Theory<'t>, goal: Option<&Goal>, scope: &Scope, metas: &[Meta]) -> Run<'t> {
        let value =
            |meta: &Meta| scope.get(meta.name).map(|own| goal.map_or_else(|| own.clone(), |goal| goal.normal(own)));
        let mut run = Run::new(theory, metas.iter().map(value).collect());
        run.is_strict = true;
        run
    }

    /// A name that is not in scope stands for some term, or in a denial for any.
    pub fn formula(&self, goal: &Goal, scope: &Scope, text: &str) -> Result<Read, String> {
        let mut groups: Vec<Vec<&str>> = Vec::new();
        for (word, fact) in self.facts(text)? {
            match groups.last_mut().filter(|_| word != " or ") {
                Some(group) => group.push(fact),
                None => groups.push(vec![fact]),
            }
        }
        let mut read = Read { formula: Formula::default(), names: Vec::new() };
        for group in groups {
            let mut metas = Vec::new();
            let said = group.iter().map(|fact| self.said(fact, &mut metas)).collect::<Result<Vec<_>, _>>()?;
            let mut run = Phrases::run(goal.theory, Some(goal), scope, &metas);
            for fact in &said {
                let named = match fact {
                    Said::Assertion(own) if own.is_denied && own.derivable().is_some() => Vec::new(),
                    Said::Assertion(own) if own.text.contains(['≠']) || own.text.contains("<>") => Vec::new(),
                    Said::Assertion(own) => own.metas(),
                    Said::Relation(.., terms) => terms.iter().flat_map(Term::metas).collect(),
                };
                named.into_iter().for_each(|meta| drop(run.meta(meta)));
            }
            read.names.push(run.variables.iter().map(|var| var.name).collect());
            for fact in &said {
                let stated = match fact {
                    Said::Assertion(assertion) => run.assertion(assertion),
                    Said::Relation(relation, holds, terms) => (run.fragment(&[], terms, None))
                        .map(|terms| run.state(Atom { holds: *holds, ..Atom::new(*relation, terms) })),
                };
                stated.map_err(|reason| format!("the checker has no laws for {reason}"))?;
            }
            read.formula.alternatives.push(Alternative { some: run.variables, facts: run.facts });
        }
        Ok(read)
    }

    /// A term, with its names that are not in scope.
    pub fn pattern(&self, goal: &Goal, scope: &Scope, text: &str, sort: Option<SortId>) -> Option<(Expr, Alternative)> {
        let mut metas = Vec::new();
        let term = self.term(text, sort, &mut metas)?;
        let mut run = Phrases::run(goal.theory, Some(goal), scope, &metas);
        metas.iter().for_each(|meta| drop(run.meta(*meta)));
        let term = run.fragment(&[], &[term], None).ok()?.pop()?;
        Some((term, Alternative { some: run.variables, facts: run.facts }))
    }

    pub fn rule(&self, text: &str) -> Option<String> {
        let bare = text.trim_start_matches(['(', '[']).trim_end_matches([')', ']']);
        [text, bare].into_iter().find_map(|name| self.language.rule_named(name)).map(|rule| rule.name.clone())
    }

    pub fn theorem(&self, text: &str) -> Option<usize> {
        let short = after_any(text, &["the"]).unwrap_or(text);
        let shorter = after_any(short, &["lemma", "theorem", "proof"])
            .map(|own| after_any(own, &["of", "on", "that"]).unwrap_or(own));
        let ending = [" lemma", " theorem"].iter().find_map(|word| short.strip_suffix(word));
        let names = [Some(text), Some(short), shorter, ending].into_iter().flatten();
        names
            .map(|name| name.trim_matches(['"', '(', ')']))
            .find_map(|name| self.theorems.iter().position(|own| is_named(&own.name, name)))
    }

    fn reason(&self, text: &str) -> Option<Reason> {
        let text =
            after_any(text, &["by", "using", "with", "from", "then"]).filter(|own| !own.is_empty()).unwrap_or(text);
        let short = after(text, "the").unwrap_or(text);
        let object = |rest: &str| after_any(rest, &["applied to", "of", "on", "for"]).map(str::to_owned);
        let is_term = |text: &String| self.is_fact(text) || self.term(text, None, &mut Vec::new()).is_some();
        if let Some(rule) = self.rule(text).or_else(|| self.rule(after(short, "rule").or(short.strip_suffix(" rule"))?))
        {
            // A lemma that is called like a rule is told from it by the word `lemma`.
            Some(Reason::Rule(rule))
        } else if let Some(theorem) = self.theorem(text) {
            Some(Reason::Lemma(theorem))
        } else if let Some(rest) = after_any(short, &HYPOTHESIS) {
            let on = object(rest).filter(is_term);
            (["", "twice", "again"].contains(&rest) || on.is_some()).then_some(Reason::Hypothesis(on))
        } else if let Some(rest) = after_any(short, &["inversion", "inverting"]) {
            match object(rest).or((!rest.is_empty()).then(|| rest.to_owned())) {
                Some(fact) if self.is_fact(&fact) => Some(Reason::Inversion(Some(fact))),
                Some(other) if other != "twice" => self.rule(&other).map(Reason::Rule),
                _ => Some(Reason::Inversion(None)),
            }
        } else if after_any(short, &LAWS).is_some_and(|rest| rest.is_empty() || after(rest, "of").is_some()) {
            Some(Reason::Laws)
        } else if ["stop", "step"].contains(&short) {
            // The two rules of `→*`.
            Some(Reason::Rule(short.to_owned()))
        } else if after(short, "routine") == Some("") {
            Some(Reason::Routine)
        } else {
            self.is_fact(text).then(|| Reason::Known(text.to_owned()))
        }
    }

    pub fn reasons(&self, text: &str) -> Result<Vec<Reason>, String> {
        if text.is_empty() {
            return Ok(Vec::new());
        }
        let found = pieces(text, &[" and ", " with ", " using ", ", "], &|own| self.reason(own)).ok_or_else(|| {
            let wrong = text.split(" and ").find(|own| self.reason(own.trim()).is_none()).unwrap_or(text).trim();
            match after_any(wrong, &["inversion of", "inversion on"]).map(|fact| self.facts(fact)) {
                Some(Err(message)) => message,
                _ => format!("`{wrong}` is no reason: name a rule, a theorem, inversion or the induction hypothesis"),
            }
        })?;
        Ok(found.into_iter().map(|(_, reason)| reason).collect())
    }

    /// The first way to read a step, or what is wrong with the likeliest.
    pub fn step<'l>(&self, text: &'l str) -> Result<(Claim<'l>, Vec<Reason>), String> {
        let mut complaint = None;
        for (facts, reasons) in script::halves(text) {
            let claim = match facts {
                _ if after_any(facts, &ABSURD) == Some("") => Ok(Claim::Contradiction),
                _ if facts.is_empty() || after_any(facts, &DONE) == Some("") => Ok(Claim::Target),
                _ => self.facts(facts).map(|_| Claim::Facts(facts)),
            };
            match claim.and_then(|claim| Ok((claim, self.reasons(reasons)?))) {
                Ok(step) => return Ok(step),
                Err(message) => drop(complaint.get_or_insert(message)),
            }
        }
        Err(complaint.unwrap_or_default())
    }

    /// The theorems that some lines name, each with a line that does.
    pub fn citations<'l>(&self, lines: &'l [Line]) -> Vec<(usize, &'l Line)> {
        let mut found: Vec<(usize, &Line)> = Vec::new();
        for line in script::all(lines) {
            let reasons = match &line.kind {
                // One name that an extension lacks must not hide the others.
                Kind::Induction(_, names) | Kind::Routine(names) => self.reasons(names).unwrap_or_else(|_| {
                    names
                        .split(',')
                        .flat_map(|own| own.split(" and "))
                        .filter_map(|own| self.reason(own.trim()))
                        .collect()
                }),
                Kind::Step => self.step(&line.at.text).map(|(_, reasons)| reasons).unwrap_or_default(),
                _ => continue,
            };
            for reason in reasons {
                if let Reason::Lemma(theorem) = reason
                    && found.iter().all(|(own, _)| *own != theorem)
                {
                    found.push((theorem, line));
                }
            }
        }
        found
    }
}

fn after_dom(text: &str) -> Option<&str> {
    ["Dom(", "dom("].into_iter().find_map(|opener| text.strip_prefix(opener))?.strip_suffix(')')
}
