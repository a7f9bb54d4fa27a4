//! Reads the `theorem`, `lemma` and `claim` statements of a language.

use std::rc::Rc;

use super::denotation::Denotes;
use super::quantify::{implied, quantify};
use super::statement::{Assertion, Clause, Derivable, Property, Theorem};
use crate::rules::{Claim, Language, Part, RuleId, Stated, Written, same_name};
use crate::syntax::{Defined, Map, MapKind, Meta, Origin, Statement, Term};

/// Finds a language by its name, or says why it cannot.
pub type Lookup<'a> = &'a dyn Fn(&str) -> Result<Rc<Language>, String>;

/// The most assertions that one `if … then …` may have.
const MOST_ASSERTIONS: usize = 32;

/// The theorems in force. A statement takes the place of an earlier one with its name.
pub fn read(language: &Language, lookup: Lookup) -> Defined<Vec<Theorem>> {
    let mut stated: Vec<(&str, bool, &str, &Statement)> = Vec::new();
    for (stated_in, statement) in &language.theorems {
        let keyword = statement.keyword().0;
        let title = statement.text.lines().next().unwrap_or_default()[keyword.len()..].trim().trim_end_matches(':');
        let marked = |mark| title.strip_suffix(mark).map(str::trim);
        let name = marked(" is false").or(marked(" is dropped")).unwrap_or(title);
        if name.is_empty() || name.contains([',', ':']) {
            return Err(statement.error(format!(
                "write `{keyword} NAME`, with no comma or colon in the name, and the statement on indented lines below"
            )));
        }
        let earlier = stated.iter().position(|(own, ..)| *own == name);
        let entry = (name, marked(" is false").is_none(), stated_in.as_str(), statement);
        match (earlier, marked(" is dropped")) {
            (Some(at), Some(_)) => drop(stated.remove(at)),
            (None, Some(_)) => return Err(statement.error(format!("there is no theorem `{name}` to drop"))),
            (Some(at), None) if stated[at].2 == stated_in && stated[at].3.file == statement.file => {
                return Err(statement.error(format!("`{name}` is stated already, at line {}", stated[at].3.line)));
            }
            (Some(at), None) => stated[at] = entry,
            (None, None) => stated.push(entry),
        }
    }
    let reader = Reader { language, lookup };
    let mut theorems = Vec::new();
    for (name, claimed, stated_in, statement) in stated {
        match reader.theorem(name, claimed, statement) {
            // A lemma belongs to a proof, so an extension in which it makes no sense simply lacks it.
            Err(_) if statement.keyword().0 == "lemma" && stated_in != language.name => {}
            theorem => theorems.push(theorem?),
        }
    }
    Ok(theorems)
}

fn no_other(name: &str) -> Result<Rc<Language>, String> {
    Err(format!("the rules of `{name}` cannot be asked here"))
}

/// Reads a statement that belongs to no chapter. Its first line is not read.
pub fn read_statement(language: &Language, statement: &Statement) -> Defined<Theorem> {
    Reader { language, lookup: &no_other }.theorem("", true, statement)
}

/// Reads one part of a statement. Its new metavariables join `metas`.
pub fn read_assertion(language: &Language, part: &Statement, metas: &mut Vec<Meta>) -> Defined<Assertion> {
    Reader { language, lookup: &no_other }.assertion(&part.text, part, metas)
}

struct Reader<'a> {
    language: &'a Language,
    lookup: Lookup<'a>,
}

impl Reader<'_> {
    fn theorem(&self, name: &str, claimed: bool, statement: &Statement) -> Defined<Theorem> {
        let is_lemma = statement.keyword().0 == "lemma";
        let mut theorem =
            Theorem { name: name.to_owned(), claimed, is_lemma, clauses: Vec::new(), excepted: Vec::new() };
        let mut clause = Clause::default();
        for (text, line) in statement.text.lines().zip(statement.line..).skip(1).filter(|(text, _)| !text.is_empty()) {
            let line = Statement { text: text.trim().to_owned(), line, file: statement.file.clone() };
            let (keyword, rest) = line.keyword();
            let has_conclusion = !clause.alternatives.is_empty();
            match keyword {
                _ if rest.is_empty() => return Err(line.error(format!("nothing follows `{keyword}`"))),
                "except" => {
                    theorem.excepted.extend(self.rules(rest, &line)?);
                    continue;
                }
                "if" | "then" if has_conclusion => {
                    theorem.clauses.push(quantify(self.language, std::mem::take(&mut clause), statement)?);
                }
                "if" | "then" | "and" => {}
                "or" if has_conclusion => {}
                "or" => return Err(line.error("`or` gives another conclusion, so it comes after `then`")),
                _ => return Err(line.error("a line of a theorem starts with `if`, `and`, `then`, `or` or `except`")),
            }
            clause.alternatives.extend(matches!(keyword, "then" | "or").then(Vec::new));
            for text in rest.split("  ").map(str::trim).filter(|text| !text.is_empty()) {
                let assertion = self.assertion(text, &line, &mut clause.metas)?;
                clause.alternatives.last_mut().unwrap_or(&mut clause.hypotheses).push(assertion);
                if clause.assertions().count() > MOST_ASSERTIONS {
                    return Err(line.error(format!("a statement can have at most {MOST_ASSERTIONS} parts")));
                }
            }
        }
        if clause.alternatives.is_empty() {
            return Err(statement.error(format!("`{name}` concludes nothing: add an indented line `then …`")));
        }
        theorem.clauses.push(quantify(self.language, clause, statement)?);
        Ok(theorem)
    }

    /// The name of a function stands for all its equations.
    fn rules(&self, names: &str, line: &Statement) -> Defined<Vec<RuleId>> {
        let (language, mut found) = (self.language, Vec::new());
        for name in names.split(',').map(str::trim) {
            let before = found.len();
            for (id, rule) in language.rules.iter().enumerate() {
                let judgement = language.judgement(rule.conclusion.judgement);
                if same_name(&rule.name, name) || judgement.function.is_some() && judgement.name == name {
                    found.push(RuleId(id));
                }
            }
            if found.len() == before {
                return Err(line.error(format!("there is no rule `{name}`")));
            }
        }
        Ok(found)
    }

    fn assertion(&self, text: &str, line: &Statement, metas: &mut Vec<Meta>) -> Defined<Assertion> {
        if let Some(named) = self.named(text, metas) {
            return Ok(named);
        }
        let denied = text.strip_prefix("no ");
        let part = Statement { text: denied.unwrap_or(text).to_owned(), ..line.clone() };
        let property = match (Denotes::read(self.language, &part, metas), self.between_maps(&part, metas)) {
            (Some(denotes), _) => Property::Denotes(denotes?),
            (_, Some(property)) => property?,
            _ => self.premise(part, metas)?,
        };
        Ok(Assertion { text: text.to_owned(), is_denied: denied.is_some(), property })
    }

    /// `x ∈ names(e)` or `x ∉ names(e)`, if the text is one of these.
    fn named(&self, text: &str, metas: &mut Vec<Meta>) -> Option<Assertion> {
        let (start, term) = text.strip_suffix(')')?.split_once(" names(")?;
        let (variable, sign) = start.split_once(' ').filter(|(_, sign)| ["∈", "in", "∉", "notin"].contains(sign))?;
        let grammar = &self.language.grammar;
        let parts = [grammar.metavariable(variable)?, grammar.metavariable(term)?];
        let [variable, term] = parts.map(|(name, sort)| implied(metas, Part { name, sort }));
        let is_denied = ["∉", "notin"].contains(&sign);
        Some(Assertion { text: text.to_owned(), is_denied, property: Property::Named { variable, term } })
    }

    /// `None` if the text is neither `Σ ⊢ σ` nor an inclusion.
    fn between_maps(&self, part: &Statement, metas: &mut Vec<Meta>) -> Option<Defined<Property>> {
        let grammar = &self.language.grammar;
        let mut map = |word: &str, kind: Option<MapKind>| {
            let (name, sort) = grammar.metavariable(word.trim())?;
            let fits = grammar.sort(sort).map().is_some_and(|map| kind.is_none_or(|kind| kind == map.kind));
            fits.then(|| implied(metas, Part { name, sort }))
        };
        let split = |signs: [&str; 2]| signs.into_iter().find_map(|sign| part.text.split_once(sign));
        let Some((left, right)) = split(["⊆", " subset "]) else {
            let (typing, store) = split(["⊢", "|-"])?;
            let store = map(store, Some(MapKind::Store))?;
            return Some(Ok(Property::StoreTyping { typing: map(typing, Some(MapKind::Typing))?, store }));
        };
        let domains = domain(left).zip(domain(right));
        let (left, right) = domains.unwrap_or((left, right));
        let included = |(part, whole)| Property::Included { part, whole, keys_only: domains.is_some() };
        let usage = || part.error("`⊆` stands between two maps, as in `Σ ⊆ Σ'` or `Dom(Σ) ⊆ Dom(σ)`");
        Some(map(left, None).zip(map(right, None)).map(included).ok_or_else(usage))
    }

    /// What a rule could have as a premise, and judgements with `→*`, `error` or `under`.
    fn premise(&self, mut part: Statement, metas: &mut Vec<Meta>) -> Defined<Property> {
        let language = self.language;
        let mut under = None;
        if let Some((text, name)) = part.text.rsplit_once(" under ").filter(|(_, name)| !name.contains(' ')) {
            under = Some((self.lookup)(name).map_err(|message| part.error(message))?);
            part.text = text.to_owned();
        }
        let forms = language.judgements.iter().filter(|own| own.function.is_none()).flat_map(|own| &own.notations);
        let tokens = forms.flat_map(|notation| notation.form.tokens()).map(|token| token.as_str());
        let arrows = tokens.filter(|token| !token.ends_with([',', ')', '⟩', ']', '}'])).chain(["→", ">", "⟶", "↦"]);
        let star = arrows.into_iter().find_map(|arrow| Some(part.text.find(&format!("{arrow}*"))? + arrow.len()));
        if let Some(at) = star {
            part.text.remove(at);
        }
        if part.text.ends_with(" error") {
            part.text += " \"\"";
        }
        let stated = language.read_part(&part, metas, |parser| {
            if part.text.ends_with('"') {
                language.read_judgement(parser).map(Stated::Judgement)
            } else {
                language.read_premise(parser)
            }
        })?;
        let written = match stated {
            Stated::Condition(condition) if star.is_none() && under.is_none() => {
                return Ok(Property::Condition(condition));
            }
            Stated::Condition(_) => return Err(part.error("`→*` and `under` go with a judgement")),
            Stated::Judgement(written) => written,
            _ => return Err(part.error("a theorem has no `for each` or `for all`: define a judgement that says it")),
        };
        let mut outputs = 0..language.judgement(written.judgement).outputs.len();
        let subject = language.judgement(written.judgement).subject;
        if star.is_some() && !outputs.any(|output| language.replaced(written.judgement, output) == Some(subject)) {
            return Err(part.error("`→*` repeats a judgement that gives the next term, and this is not one"));
        }
        if let Some(other) = &under
            && super::foreign::counterpart(language, written.judgement, other).is_none()
        {
            let name = &language.judgement(written.judgement).name;
            return Err(part.error(format!("`{}` has no judgement `{name}` of this form", other.name)));
        }
        let (error, claim) = (written.error.clone(), self.complete(written, metas));
        Ok(Property::Derivable(Derivable { claim, error, is_repeated: star.is_some(), under }))
    }

    /// An environment that is left out is empty. Another input is the same throughout, and an output is anything.
    fn complete(&self, written: Written, metas: &mut Vec<Meta>) -> Claim {
        let (grammar, judgement) = (&self.language.grammar, self.language.judgement(written.judgement));
        let mut claim = Claim { judgement: written.judgement, inputs: Default::default(), outputs: Default::default() };
        for (&part, term) in judgement.inputs.iter().zip(written.inputs) {
            claim.inputs.push(term.unwrap_or_else(|| match grammar.sort(part.sort).map() {
                Some(map) if map.kind == MapKind::Environment => Term::Map(Map::default()),
                _ => Term::Meta(implied(metas, part), Origin::NONE),
            }));
        }
        for (part, term) in judgement.outputs.iter().zip(written.outputs).filter(|_| written.error.is_none()) {
            claim.outputs.push(term.unwrap_or_else(|| {
                let name = crate::syntax::Symbol::new(&format!("_{}", metas.len()));
                Term::Meta(implied(metas, Part { name, ..*part }), Origin::NONE)
            }));
        }
        claim
    }
}

/// The `σ` of `Dom(σ)`.
fn domain(text: &str) -> Option<&str> {
    ["Dom(", "dom("].into_iter().find_map(|opener| text.trim().strip_prefix(opener))?.strip_suffix(')')
}
