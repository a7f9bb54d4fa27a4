//! A draft as report data: a derivation with open goals, or the lines of a goal-oriented one.

use super::{Builder, Construction};
use crate::limits::Limit;
use crate::query::Layout;
use crate::query::stop::Asked;
use crate::report::{Derivation, GoalLine, Inference, RemarkKind, Report};
use crate::rules::{Choice, Display, Draft, Refusal};
use crate::syntax::Term;

/// What tells one way of a rule from another: its premises, or with none its conclusion.
pub fn way(draft: &Draft, line: usize) -> Result<Vec<String>, Limit> {
    let (mut display, premises) = (draft.brief(), &draft.lines[line].premises);
    let lines = if premises.is_empty() { std::slice::from_ref(&line) } else { premises };
    lines.iter().map(|&line| draft.judgement(&mut display, line)).collect()
}

/// `node` gives the conclusion and the conditions of a line.
fn derivation(
    draft: &Draft,
    node: &mut dyn FnMut(usize) -> Result<(String, Vec<String>), Limit>,
) -> Result<Derivation, Limit> {
    let (mut nodes, mut positions) = (Vec::<Inference>::new(), vec![0; draft.lines.len()]);
    for line in draft.branch(0) {
        let (own, position, (conclusion, conditions)) = (&draft.lines[line], nodes.len(), node(line)?);
        let rule = own.rule.map(|rule| rule.name.clone()).unwrap_or_default();
        let mut inference = Inference { rule, conclusion, conditions, ..Inference::default() };
        if let Some(parent) = own.parent.map(|parent| &mut nodes[positions[parent]]) {
            inference.depth = parent.depth + 1;
            parent.premises.push(position);
        }
        positions[line] = position;
        nodes.push(inference);
    }
    Ok(Derivation { nodes })
}

/// The derivation to look at. A result that waits for its premises stands among the conditions.
fn tree(draft: &Draft, display: &mut Display) -> Result<Derivation, Limit> {
    derivation(draft, &mut |line| {
        let mut conditions = draft.conditions(display, line)?;
        conditions.extend(draft.awaited(display, line)?.into_iter().map(|result| match result.is_open {
            true => format!("{} = {}", result.value, result.formula),
            false => format!("{} = {}", result.formula, result.value),
        }));
        Ok((draft.judgement(display, line)?, conditions))
    })
}

/// The derivation that `check` reads. What is still to be found is `?`, and a type that stays unknown is a variable.
fn outline(draft: &Draft, display: &mut Display) -> Result<Derivation, Limit> {
    display.printer.unknowns.clear();
    display.printer.anonymous = !draft.is_finished();
    derivation(draft, &mut |line| {
        let (own, goal) = (&draft.lines[line], draft.goal(line));
        let conclusion = match &own.error {
            _ if own.rule.is_none() && matches!(display.language.subject(&goal), Term::Unknown(..)) => "?".to_owned(),
            Some(message) => display.error(goal.judgement, &goal.inputs, message)?,
            None => {
                let outputs: Vec<Term> = own.outputs.iter().map(|output| draft.resolve(output)).collect();
                display.judgement(goal.judgement, &goal.inputs, &outputs)?
            }
        };
        Ok((conclusion, Vec::new()))
    })
}

/// The line of a goal-oriented derivation for a choice at a line of `before`.
fn goal_line(
    before: &Draft,
    after: &Draft,
    line: usize,
    choice: &Choice,
    display: &mut Display,
) -> Result<GoalLine, Limit> {
    after.inform(display);
    let arrow = if choice.rule.is_some() { "↖" } else { "↖*" }.to_owned();
    let mut shown =
        GoalLine { arrow, rule: choice.rule.clone(), goals: after.left_to_meet(display)?, ..GoalLine::default() };
    let own = before.unifier.unknowns(before.lines[line].goal.inputs.iter().chain(&before.lines[line].outputs));
    let mut later = Vec::new();
    for (unknown, name) in before.named_unknowns() {
        let value = display.term(unknown)?;
        if value != *name && own.contains(unknown) {
            shown.unifier.0.push((name.clone(), value));
        } else if value != *name {
            later.insert(0, format!("`{name} = {value}`"));
        }
    }
    let awaited = after.awaited(display, line)?.into_iter().filter(|result| result.is_open);
    shown.unifier.0.extend(awaited.map(|result| (result.value, result.formula)));
    shown.note = (!later.is_empty()).then(|| format!("so {}", later.join(", ")));
    Ok(shown)
}

impl Builder<'_, '_> {
    fn goal_lines(&mut self) -> Result<Vec<GoalLine>, Limit> {
        let mut draft = self.root.clone();
        let mut display = draft.display(self.session.request.limits.output);
        let mut lines = vec![GoalLine { goals: draft.left_to_meet(&mut display)?, ..GoalLine::default() }];
        for choice in &self.choices {
            let (line, next) = draft.take(&mut self.solver, choice).map_err(|refusal| match refusal {
                Refusal::Limit(limit) => limit,
                _ => Limit::Undecided,
            })?;
            lines.push(goal_line(&draft, &next, line, choice, &mut display)?);
            draft = next;
        }
        Ok(lines)
    }

    pub(super) fn show(mut self, selected: usize, view: Layout, writes_goals: bool) -> Asked<Construction> {
        let limit = self.session.request.limits.output;
        let goals = (view == Layout::Goals || writes_goals).then(|| self.goal_lines()).transpose()?;
        let (draft, language) = (self.draft.clone(), Some(self.session.language.name.clone()));
        let (mut display, open) = (draft.display(limit), draft.open_goals());
        let mut report = Report { language, layout: Some(view), ..Report::default() };
        let mut written = Report { layout: Some(Layout::Outline), ..Report::default() };
        match view {
            Layout::Goals => report.goals.clone_from(&goals),
            _ => report.derivation = Some(tree(&draft, &mut display)?),
        }
        match writes_goals {
            true => written.goals = goals,
            false => written.derivation = Some(outline(&draft, &mut draft.display(limit))?),
        }
        // A goal-oriented derivation works on its first goal. Otherwise the selection moves on to the right.
        let selected = if view == Layout::Goals || selected >= open.len() { 0 } else { selected };
        if let Some(&line) = open.get(selected) {
            self.built.goal = Some((selected, draft.judgement(&mut display, line)?));
            self.built.rules = draft.rules_for(line).map(|rule| rule.name.clone()).collect();
        } else if !draft.is_finished() {
            let text = "no goal is left, but a condition depends on a term that nothing determines";
            self.say(RemarkKind::Notice, text, None);
        }
        self.built.is_finished = draft.is_finished();
        Ok(Construction { report, built: self.built, choices: self.choices, written })
    }
}
