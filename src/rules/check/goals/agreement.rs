//! Holds the goals and the unifier of a line to those of a draft.
//!
//! A judgement is read, and unified with the draft's. A computed form or a condition is compared by its tokens, as a
//! side condition of an outline is: it is wrong only if it is the rule's own with another value in it.

use super::lines::{Line, cut};
use super::reader::{Read, Reader};
use super::{Objection, Progress, wrong};
use crate::limits::Limit;
use crate::rules::check::Halt;
use crate::rules::check::conditions::Wording;
use crate::rules::display::Display;
use crate::rules::draft::Draft;
use crate::rules::judgement::Written;
use crate::rules::search::Solver;
use crate::rules::unifier::Miss;
use crate::syntax::{Span, Symbol, Term};

/// The most commas in one judgement, outside its brackets.
const MOST_PIECES: usize = 16;

/// How a text compares with some formulas.
enum Likeness {
    Same,
    /// It is this one, with other values.
    OtherValues(String),
    Unlike,
}

impl<'a> Reader<'a> {
    /// The progress with what a line says of the unknowns, if its goals are the draft's.
    pub(super) fn agree(
        &self,
        solver: &mut Solver<'a>,
        mut progress: Progress<'a>,
        line: &Line,
    ) -> Result<Progress<'a>, Objection> {
        let mut open = progress.draft.open_goals().into_iter().peekable();
        let (mut pieces, mut names, mut others) = (&line.pieces[..], Vec::new(), Vec::new());
        while let Some(&first) = pieces.first() {
            let written =
                open.peek().map(|&goal| progress.draft.as_written(&mut self.anonymous(&progress.draft), goal));
            let written = written.transpose()?.flatten();
            let (mut span, read, mut length) = self.next_goal(&progress, pieces);
            // A goal that cannot be read may be the next one as its rule writes it, commas and all.
            if let Some(written) = written.as_ref().filter(|_| read.is_err())
                && let Some(&last) = pieces.get(cut(written, ',').len().saturating_sub(1))
                && !matches!(
                    self.likeness(&progress, first.to(last).of(self.text), std::slice::from_ref(written)),
                    Likeness::Unlike
                )
            {
                span = first.to(last);
                length = cut(written, ',').len().max(1);
            }
            pieces = &pieces[length..];
            let likeness = self.likeness(&progress, span.of(self.text), written.as_slice());
            // The parser would carry out a substitution in an unknown, and so lose it.
            let is_early = open.peek().is_some_and(|&goal| progress.draft.awaits_input(goal));
            let is_computed = is_early && read.is_ok() && span.of(self.text).contains(['[', '/']);
            if is_computed || matches!(likeness, Likeness::Same) && is_early {
                match likeness {
                    Likeness::Same => {}
                    Likeness::OtherValues(needed) => return Err(self.needs(&needed, span)),
                    Likeness::Unlike => self.pass_over(&mut progress, span),
                }
                open.next();
                continue;
            }
            let objection = match (read, open.peek()) {
                (Ok(read), Some(&goal)) => match self.unite(solver, &mut progress, goal, &read, span) {
                    Ok(()) => {
                        names.extend(read.names.iter().filter(|name| !name.is_empty()).map(|name| Symbol::new(name)));
                        open.next();
                        continue;
                    }
                    Err(objection) => objection,
                },
                (Ok(_), None) => {
                    wrong(span, format!("`{}` is no goal here: it is met, or no rule asks for it", span.of(self.text)))
                }
                (Err(error), _) => Objection::Halted(error.into()),
            };
            if let Some(&goal) = open.peek() {
                match likeness {
                    Likeness::Same => {
                        open.next();
                        continue;
                    }
                    Likeness::OtherValues(_) => return Err(self.differs(&progress.draft, goal, span)),
                    Likeness::Unlike => {}
                }
            }
            // An error cuts off the goals after it.
            if open.peek().is_none() && progress.draft.lines[0].error.is_some() || first.of(self.text) == "error" {
                continue;
            }
            others.push((span, objection));
        }
        let conditions = self.conditions(&progress.draft)?;
        for (span, objection) in others {
            match self.likeness(&progress, span.of(self.text), &conditions) {
                Likeness::Same => {}
                _ if !matches!(objection, Objection::Halted(Halt::Unreadable(_))) => return Err(objection),
                Likeness::OtherValues(needed) => return Err(self.needs(&needed, span)),
                Likeness::Unlike if open.peek().is_some() || !span.of(self.text).contains(SIGNS) => {
                    return Err(objection);
                }
                Likeness::Unlike => self.pass_over(&mut progress, span),
            }
        }
        if let Some(goal) = open.next().filter(|_| !line.is_open) {
            let missing = progress.draft.judgement(&mut self.anonymous(&progress.draft), goal)?;
            return Err(wrong(line.span, format!("the goal `{missing}` is missing from this line")));
        }
        self.keep_apart(&progress, &names, line)?;
        // A comma that no name and `=` follow is a term's own.
        let goes_on = |_: &Span, next: &Span| {
            next.of(self.text).split_once('=').is_none_or(|(name, _)| name.trim().contains(' '))
        };
        for pieces in line.equations.chunk_by(goes_on) {
            self.equation(solver, &mut progress, pieces[0].to(pieces[pieces.len() - 1]))?;
        }
        Ok(progress)
    }

    /// The fewest first pieces that are a judgement, or else the first alone, and how many that is.
    fn next_goal(&self, progress: &Progress, pieces: &[Span]) -> (Span, crate::syntax::Parsed<Read<Written>>, usize) {
        let read = |span| self.judgement(span, &progress.draft, &progress.named);
        let (first, mut end) = (read(pieces[0]), pieces[0]);
        for (length, &piece) in (2..).zip(&pieces[1..]).take(if first.is_ok() { 0 } else { MOST_PIECES }) {
            // More than one space after a comma parts two goals.
            if piece.start - end.end > 2 {
                break;
            }
            end = piece;
            if let Ok(longer) = read(pieces[0].to(end)) {
                return (pieces[0].to(end), Ok(longer), length);
            }
        }
        (pieces[0], first, 1)
    }

    /// Makes a written judgement the goal at a line of the draft.
    fn unite(
        &self,
        solver: &mut Solver<'a>,
        progress: &mut Progress<'a>,
        line: usize,
        Read { value: written, names }: &Read<Written>,
        span: Span,
    ) -> Result<(), Objection> {
        let (own, mut named) = (&progress.draft.lines[line], progress.named.clone());
        if written.judgement != own.goal.judgement {
            return Err(self.differs(&progress.draft, line, span));
        }
        let judgement = self.language.judgement(written.judgement);
        let parts = judgement.inputs.iter().chain(&judgement.outputs);
        let terms = own.goal.inputs.iter().chain(&own.outputs).zip(written.inputs.iter().chain(&written.outputs));
        solver.matcher.unifier.clone_from(&progress.draft.unifier);
        for (part, (own, written)) in parts.zip(terms) {
            let Some(written) = written else { continue };
            let lone = matches!(written, Term::Unknown(..)).then_some(own);
            let written = self.instance(solver, written, names, &mut named, lone);
            match solver.matcher.unify_as(part.sort, own, &written) {
                Ok(()) => {}
                Err(Miss::Limit(limit)) => return Err(limit.into()),
                Err(miss) if miss.is_open() => return Err(Limit::Undecided.into()),
                Err(_) => return Err(self.differs(&progress.draft, line, span)),
            }
        }
        progress.draft = progress.draft.knowing(solver, solver.matcher.unifier.clone())?;
        progress.named = named;
        Ok(())
    }

    fn differs(&self, draft: &Draft, line: usize, span: Span) -> Objection {
        let needed = draft.judgement(&mut self.anonymous(draft), line).unwrap_or_default();
        wrong(span, format!("the rules ask for the goal `{needed}`, but `{}` is written", span.of(self.text)))
    }

    fn needs(&self, needed: &str, span: Span) -> Objection {
        wrong(span, format!("the rules give `{needed}`, but `{}` is written", span.of(self.text)))
    }

    fn pass_over(&self, progress: &mut Progress, span: Span) {
        progress.warnings.push((span, format!("`{}` was not read", span.of(self.text))));
    }

    /// Two names for one unknown would let two goals disagree where their rule joins them.
    fn keep_apart(&self, progress: &Progress, names: &[Symbol], line: &Line) -> Result<(), Objection> {
        let unknown = |name: &Symbol| {
            Some(progress.draft.unifier.walk(progress.named.get(name)?)).filter(|own| matches!(own, Term::Unknown(..)))
        };
        for (at, name) in names.iter().enumerate() {
            let is_twin =
                |other: &&Symbol| *other != name && unknown(name).is_some() && unknown(other) == unknown(name);
            if let Some(other) = names[..at].iter().find(is_twin) {
                return Err(wrong(
                    line.span,
                    format!("the rules make `{other}` and `{name}` one unknown, so it needs one name"),
                ));
            }
        }
        Ok(())
    }

    /// `name = value`, perhaps with the steps of a calculation between the two.
    fn equation(&self, solver: &mut Solver<'a>, progress: &mut Progress<'a>, span: Span) -> Result<(), Objection> {
        let sides = span.of(self.text).split_once('=');
        let Some((name, rest)) = sides.and_then(|(name, rest)| Some((self.name(name.trim())?, rest.trim()))) else {
            self.pass_over(progress, span);
            return Ok(());
        };
        // A name that no goal has used is a rule's own metavariable, or was only in a form that is not read.
        let Some(own) = progress.named.get(&name).cloned() else { return Ok(()) };
        let grammar = &self.language.grammar;
        let sort = grammar.metavariable(name.as_str()).map(|(_, sort)| grammar.whole(sort));
        let sort = sort.or(grammar.map_sort(crate::syntax::MapKind::Store).map(|(sort, _)| sort));
        let formulas = self.formulas_for(&progress.draft, &own)?;
        let is_one = sort.is_some_and(|sort| self.term(rest, sort, &progress.draft, &progress.named).is_some());
        let is_one = is_one || matches!(self.likeness(progress, rest, &formulas), Likeness::Same);
        for value in if is_one { vec![rest] } else { cut(rest, '=') } {
            let likeness = self.likeness(progress, value, &formulas);
            if matches!(likeness, Likeness::Same) {
                continue;
            }
            let Some(read) =
                sort.and_then(|sort| Some((sort, self.term(value, sort, &progress.draft, &progress.named)?)))
            else {
                match likeness {
                    Likeness::OtherValues(needed) => return Err(self.needs(&format!("{name} = {needed}"), span)),
                    _ => self.pass_over(progress, span),
                }
                continue;
            };
            let (sort, Read { value, names }) = read;
            solver.matcher.unifier.clone_from(&progress.draft.unifier);
            let value = self.instance(solver, &value, &names, &mut progress.named, None);
            match solver.matcher.unify_as(sort, &own, &value) {
                Ok(()) => progress.draft = progress.draft.knowing(solver, solver.matcher.unifier.clone())?,
                Err(Miss::Limit(limit)) => return Err(limit.into()),
                Err(miss) if miss.is_open() => self.pass_over(progress, span),
                Err(_) => {
                    let needed = self.anonymous(&progress.draft).term(&own)?;
                    return Err(self.needs(&format!("{name} = {needed}"), span));
                }
            }
        }
        Ok(())
    }

    fn anonymous(&self, draft: &Draft<'a>) -> Display<'a> {
        let mut display = draft.display(usize::MAX);
        display.printer.anonymous = true;
        display
    }

    /// Every side condition of the draft, and every computed output as an equation, the newest first.
    fn conditions(&self, draft: &Draft<'a>) -> Result<Vec<String>, Limit> {
        let (mut display, mut all) = (self.anonymous(draft), Vec::new());
        for line in draft.branch(0).into_iter().rev() {
            all.extend(draft.conditions(&mut display, line)?);
            // A draft meets at once what a search may keep as an equation between a result and its form.
            for output in &draft.lines[line].outputs {
                all.push(format!("{0} = {0}", display.term(output)?));
            }
            all.extend(
                draft.results(&mut display, line)?.into_iter().map(|own| format!("{} = {}", own.formula, own.value)),
            );
        }
        Ok(all)
    }

    /// The formulas by which rules compute a term.
    fn formulas_for(&self, draft: &Draft<'a>, term: &Term) -> Result<Vec<String>, Limit> {
        let (mut display, mut all) = (self.anonymous(draft), Vec::new());
        let value = display.term(term)?;
        for line in draft.branch(0).into_iter().rev() {
            all.extend(
                draft.results(&mut display, line)?.into_iter().filter(|own| own.value == value).map(|own| own.formula),
            );
        }
        Ok(all)
    }

    fn likeness(&self, progress: &Progress<'a>, text: &str, formulas: &[String]) -> Likeness {
        let mut display = self.anonymous(&progress.draft);
        let known = self.replacing(text, |name| {
            let grammar = &self.language.grammar;
            // A condition writes a map by its letter.
            let is_letter =
                grammar.metavariable(name.as_str()).is_some_and(|(_, sort)| grammar.sort(sort).map().is_some());
            match progress.named.get(&name) {
                Some(own) => Some(format!("({})", display.term(own).ok()?)),
                None if is_letter && text.contains(&format!("{name}(")) || progress.draft.uses(name) => None,
                None => Some("?".to_owned()),
            }
        });
        let written = Wording::all(&self.language.grammar, &known);
        let is_like = |formula: &&String, with_values| {
            let needed = Wording::all(&self.language.grammar, formula);
            let mut parts = written.iter();
            !written.is_empty() && parts.all(|part| needed.iter().any(|own| part.is_like(own, with_values)))
        };
        if formulas.iter().any(|formula| is_like(&formula, true)) {
            return Likeness::Same;
        }
        formulas
            .iter()
            .find(|formula| is_like(formula, false))
            .map_or(Likeness::Unlike, |own| Likeness::OtherValues(own.clone()))
    }
}

/// A text with none of these is no condition.
const SIGNS: [char; 8] = ['=', '≠', '∈', '∉', '≤', '≥', '⊆', '⟦'];
