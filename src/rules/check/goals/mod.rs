//! Checks a goal-oriented derivation. Each line's rule is applied to a draft, whose goals must then be the line's.

mod agreement;
mod lines;
mod reader;

use self::lines::{Arrow, Line, Parts};
use self::reader::{Named, Reader};
use super::{Checked, Checker, Halt, Mistake, Shape, Stops};
use crate::limits::{Budget, Limit, Limits};
use crate::rules::draft::{Choice, Draft, Refusal, Truth};
use crate::rules::judgement::{Goal, Part, Terms};
use crate::rules::language::{Language, Situation};
use crate::rules::search::Solver;
use crate::syntax::{Parsed, Span, SyntaxError, Term};

/// The most open goals that a line may work on. By custom it takes the first.
const MOST_GOALS: usize = 8;

/// A text that is cut into the lines of a goal-oriented derivation.
pub struct Goals<'a> {
    language: &'a Language,
    text: &'a str,
    limits: Limits,
    /// There are at least two.
    lines: Vec<Line>,
    /// Each line that states a result, and whether that is the store.
    results: Vec<(Span, bool)>,
    /// Names for texts, as the lines before the first goal give them.
    pub abbreviations: Vec<(String, String)>,
}

/// What the lines so far have come to.
#[derive(Clone)]
struct Progress<'a> {
    draft: Draft<'a>,
    named: Named,
    choices: Vec<Choice>,
    warnings: Vec<(Span, String)>,
}

/// Why a line does not follow from a draft.
enum Objection {
    Refused(Refusal),
    Halted(Halt),
}

impl From<Refusal> for Objection {
    fn from(refusal: Refusal) -> Self {
        Objection::Refused(refusal)
    }
}

impl From<Limit> for Objection {
    fn from(limit: Limit) -> Self {
        Objection::Refused(limit.into())
    }
}

fn wrong(span: Span, message: String) -> Objection {
    Objection::Halted(Mistake { span, message, ..Mistake::default() }.into())
}

impl Objection {
    fn at(self, line: &Line) -> Halt {
        match self {
            Objection::Halted(halt) => halt,
            Objection::Refused(Refusal::Limit(limit)) => limit.into(),
            Objection::Refused(refusal) => {
                let (message, rule) = (refusal.to_string(), line.rule.clone());
                Mistake { span: line.span, message, rule, ..Mistake::default() }.into()
            }
        }
    }

    fn is_limit(&self) -> bool {
        matches!(self, Objection::Refused(Refusal::Limit(_)) | Objection::Halted(Halt::Limit(_)))
    }
}

impl<'a> Goals<'a> {
    /// Nothing, if no line after the first starts with the arrow of a goal-oriented derivation.
    pub fn new(language: &'a Language, text: &'a str, limits: Limits) -> Option<Self> {
        if text.len() > limits.source.min(u32::MAX as usize) {
            return None;
        }
        let Parts { abbreviations, lines, results } = lines::split(language, text);
        let has_step = lines.iter().skip(1).any(|line| line.arrow != Arrow::None);
        has_step.then_some(Goals { language, text, limits, lines, results, abbreviations })
    }

    fn reader(&self, situation: &Situation) -> Parsed<Reader<'a>> {
        let mut reader = Reader::new(self.language, self.text, self.limits, situation);
        for (name, text) in &self.abbreviations {
            reader.define(name, text).map_err(|limit| SyntaxError::past(limit, Span::default()))?;
        }
        Ok(reader)
    }

    /// The goal on the first line.
    pub fn goal(&self, situation: &Situation) -> Parsed<Goal> {
        Ok(self.reader(situation)?.opening(self.lines[0].span, situation)?.goal)
    }

    /// Checks every line, as [`super::Script::check`] does. `choices` gets those of the lines that are right.
    pub fn check(
        &self,
        situation: &Situation,
        unchecked: bool,
        budget: &mut Budget,
        choices: &mut Vec<Choice>,
    ) -> Result<Checked, Halt> {
        let mut reader = self.reader(situation)?;
        let opening = reader.opening(self.lines[0].span, situation)?;
        let required = Checker::new(self.language, self.text, unchecked, budget).require(&opening.goal);
        required.map_err(|flaw| flaw.at(self.lines[0].span, None, Vec::new()))?;
        let mut solver = Solver::new(self.language, budget, true);
        let (draft, named) = reader.begin(&mut solver, opening, situation);
        let truth = draft.truth(&mut solver, 0)?;
        if let (Truth::False(reason), true) = (&truth, draft.is_aimed) {
            let message = format!("`{}` is false: {reason}", self.lines[0].span.of(self.text));
            return Err(Mistake { span: self.lines[0].span, message, ..Mistake::default() }.into());
        }
        // Where the first goal has no derivation, a dead end is what there is to show.
        let may_fail = matches!(truth, Truth::False(_));
        let mut progress = Progress { draft, named, choices: Vec::new(), warnings: Vec::new() };
        let mut stops = None;
        for (at, line) in self.lines.iter().enumerate().skip(1) {
            progress = match follow(&reader, &mut solver, &progress, line) {
                Ok(next) => next,
                Err(Objection::Refused(Refusal::Clash(_))) if may_fail && self.gives_up_after(at) => {
                    stops = Some(Stops::Stuck);
                    break;
                }
                Err(objection) => return Err(objection.at(line)),
            };
            if !may_fail && let Some(reason) = progress.draft.false_goal(&mut solver)? {
                let message = format!("this line leads nowhere, since {reason}");
                return Err(Mistake { span: line.span, message, rule: line.rule.clone(), ..Mistake::default() }.into());
            }
            choices.clone_from(&progress.choices);
        }
        let Progress { draft, named, warnings, choices } = progress;
        let outputs: Terms = draft.lines[0].outputs.iter().map(|output| draft.resolve(output)).collect();
        self.results(&reader, &draft, &named, &outputs)?;
        let last = &self.lines[self.lines.len() - 1];
        let stops = match stops {
            Some(stops) => stops,
            None => ending(&mut solver, &draft, &truth, last)?,
        };
        let gaps = Vec::from_iter((stops == Stops::Early).then(|| (last.span, "this line has goals left".to_owned())));
        Ok(Checked { shape: Shape::Goals { steps: choices.len(), stops, outputs }, gaps, warnings })
    }

    /// Whether no rule is applied after a line, and some goal is left.
    fn gives_up_after(&self, at: usize) -> bool {
        self.lines[at + 1..].iter().all(|later| later.rule.is_none())
            && self.lines[at..].iter().all(|own| !own.pieces.is_empty())
    }

    /// Holds the lines `value: …` and `store: …` to what was derived.
    fn results(&self, reader: &Reader, draft: &Draft, named: &Named, outputs: &[Term]) -> Result<(), Halt> {
        let (language, parts) = (self.language, &self.language.judgement(draft.lines[0].goal.judgement).outputs);
        for &(span, is_store) in &self.results {
            let is_wanted =
                |sort| if is_store { language.grammar.sort(sort).map().is_some() } else { language.is_term(sort) };
            let found = parts.iter().zip(outputs).find(|(part, _)| is_wanted(part.sort));
            let (_, text) = span.of(self.text).split_once(':').unwrap_or_default();
            let read =
                |(part, own): (&Part, _)| Some((part.sort, own, reader.term(text, part.sort, draft, named)?.value));
            let Some((sort, own, written)) = found.and_then(read) else {
                return Err(SyntaxError::new("this is no result that the first goal can have", span).into());
            };
            if own.is_ground() && !language.same(sort, own, &written) {
                let message = format!("the lines above give `{}`", language.grammar.print(own));
                return Err(Mistake { span, message, ..Mistake::default() }.into());
            }
        }
        Ok(())
    }
}

/// How a derivation ends whose lines are all right.
fn ending<'a>(solver: &mut Solver<'a>, draft: &Draft<'a>, truth: &Truth, last: &Line) -> Result<Stops, Limit> {
    let Some(&first) = draft.open_goals().first() else {
        return match draft.lines[0].error {
            _ if !draft.is_finished() => Err(Limit::Undecided),
            Some(_) => Ok(Stops::AtError),
            None if last.pieces.is_empty() && !last.is_open => Ok(Stops::AtValue),
            None => Ok(Stops::Early),
        };
    };
    let mut ancestors = std::iter::successors(draft.lines[first].parent, |&line| draft.lines[line].parent);
    let comes_back = ancestors.any(|line| solver.language.same_goal(&draft.goal(line), &draft.goal(first)));
    let is_unfit = |refusal: Refusal| matches!(refusal, Refusal::Unfit(_) | Refusal::Clash(_));
    Ok(match truth {
        Truth::Endless(_) if comes_back => Stops::InCycle,
        Truth::False(_) if draft.rules_for(first).all(|rule| draft.apply(solver, first, rule).is_err_and(is_unfit)) => {
            Stops::Stuck
        }
        _ => Stops::Early,
    })
}

/// The progress after a line. Of the ways to read it, the first that is right is taken, or else the first objection.
fn follow<'a>(
    reader: &Reader<'a>,
    solver: &mut Solver<'a>,
    before: &Progress<'a>,
    line: &Line,
) -> Result<Progress<'a>, Objection> {
    if line.arrow == Arrow::Many {
        return leap(reader, solver, before, line);
    }
    let open = before.draft.open_goals();
    let named = line.rule.as_ref().map(|name| solver.language.rule_named(name).ok_or(name)).transpose();
    let named = named.map_err(|name| wrong(line.span, format!("no rule is called `{name}`")))?;
    let (mut refused, mut differs) = (None, None);
    if named.is_none() {
        // It may only drop a test that is true, or carry out a substitution.
        match reader.agree(solver, before.clone(), line) {
            Err(objection) if line.arrow == Arrow::One && !open.is_empty() && !objection.is_limit() => {
                refused = Some(objection);
            }
            verdict => return verdict,
        }
    }
    for (position, &goal) in open.iter().enumerate().take(MOST_GOALS) {
        let rules: Vec<_> = named.map_or_else(|| before.draft.rules_for(goal).collect(), |rule| vec![rule]);
        for rule in rules {
            let ways = match before.draft.apply(solver, goal, rule) {
                Ok(ways) => ways,
                Err(refusal @ Refusal::Limit(_)) => return Err(refusal.into()),
                Err(refusal) => {
                    if position == 0 && (named.is_some() || matches!(refusal, Refusal::Clash(_))) {
                        refused = Some(refusal.into());
                    }
                    continue;
                }
            };
            for (way, draft) in ways.into_iter().enumerate() {
                let mut next = Progress { draft, ..before.clone() };
                next.choices.push(Choice { goal: position, rule: Some(rule.name.clone()), way });
                match reader.agree(solver, next, line) {
                    Err(objection) if !objection.is_limit() => {
                        differs = differs.or((position == 0).then_some(objection))
                    }
                    verdict => return verdict,
                }
            }
        }
    }
    Err(differs.or(refused).unwrap_or_else(|| wrong(line.span, "no goal is left for this step".to_owned())))
}

/// Takes good steps on the first goal until the goals are those of a line.
fn leap<'a>(
    reader: &Reader<'a>,
    solver: &mut Solver<'a>,
    before: &Progress<'a>,
    line: &Line,
) -> Result<Progress<'a>, Objection> {
    let mut progress = before.clone();
    // The builder's own leap finishes any one goal.
    for goal in 0..progress.draft.open_goals().len().min(MOST_GOALS) {
        let choice = Choice { goal, ..Choice::default() };
        if let Ok((_, draft)) = before.draft.take(solver, &choice)
            && let Ok(mut next) = reader.agree(solver, Progress { draft, ..before.clone() }, line)
        {
            next.choices.push(choice);
            return Ok(next);
        }
    }
    let (mut nearest, mut is_forced) = (None, true);
    loop {
        match reader.agree(solver, progress.clone(), line) {
            Ok(next) if next.draft.false_goal(solver)?.is_none() => return Ok(next),
            Ok(next) => nearest = nearest.or(Some(Ok(next))),
            Err(objection @ Objection::Halted(Halt::Unreadable(_))) => nearest = nearest.or(Some(Err(objection))),
            Err(objection) if objection.is_limit() => return Err(objection),
            Err(_) => {}
        }
        let Some(&first) = progress.draft.open_goals().first() else { break };
        let viable = progress.draft.viable_choices(solver, first)?;
        is_forced &= viable.len() < 2;
        let good = if viable.len() < 2 { None } else { progress.draft.good_choice(solver, first)? };
        let Some((rule, way, draft)) = good.or(viable.into_iter().next()) else { break };
        progress.choices.push(Choice { goal: 0, rule: Some(rule.name.clone()), way });
        progress.draft = draft;
    }
    // Where rules overlap, steps that were not tried may lead there.
    nearest.unwrap_or_else(|| match is_forced {
        true => Err(wrong(line.span, "no steps lead from the line above to this one".to_owned())),
        false => Err(Limit::Undecided.into()),
    })
}
