//! Typesets the working of an algorithm: a goal-oriented derivation, a unification, a table of approximants.

use super::{MOST_ROWS, Typesetter, each, element, escape, omitted, table, unless_empty};
use crate::report::{GoalLine, Table, Unification, quotations};

/// Items between commas, set apart since each may hold commas of its own. `none` stands for no item at all.
fn listed(items: Vec<String>, none: &str) -> String {
    let Some((last, others)) = items.split_last() else { return element("span", "rb-item", none) };
    each(others, |item| element("span", "rb-item", &format!("{item},")) + " ") + &element("span", "rb-item", last)
}

/// Whether each goal is new or altered. A step works at the left end, so two lines are compared from the right.
fn changed<T: PartialEq>(before: &[T], after: &[T]) -> Vec<bool> {
    let counterpart = |index: usize| before.get((index + before.len()).checked_sub(after.len())?);
    after.iter().enumerate().map(|(index, goal)| counterpart(index) != Some(goal)).collect()
}

impl Typesetter<'_> {
    pub(super) fn goals(self, lines: &[GoalLine]) -> String {
        let rows = each(lines.iter().enumerate().take(MOST_ROWS), |(index, line)| {
            let before = index.checked_sub(1).map(|previous| &lines[previous].goals);
            let changes = changed(before.unwrap_or(&line.goals), &line.goals);
            let goals = line.goals.iter().zip(changes).map(|(goal, is_changed)| {
                let goal = self.abbreviated(goal);
                if is_changed { element("span", "rb-changed", &goal) } else { goal }
            });
            let goals = listed(goals.collect(), "□");
            let reason =
                each(&line.rule, |rule| self.rule_name(rule) + " ") + &self.abbreviated(line.unifier.listed(" = "));
            let reason = unless_empty(&reason, |reason| element("div", "rb-reason", reason));
            let note = each(&line.note, |note| {
                let parts =
                    each(quotations(note), |(part, is_term)| if is_term { self.formula(part) } else { escape(part) });
                format!(" {}", element("span", "rb-item rb-muted", &parts))
            });
            format!("<li><span class=\"rb-arrow\">{}</span><div>{reason}{goals}{note}</div></li>", escape(&line.arrow))
        });
        element("ol", "rb-goals", &rows) + &omitted(lines.len(), "lines")
    }

    fn equations<'e>(self, equations: impl Iterator<Item = &'e String>) -> String {
        let mut equations: Vec<_> = equations.map(|equation| self.formula(equation)).collect();
        equations.first_mut().into_iter().for_each(|first| first.insert_str(0, "{ "));
        equations.last_mut().into_iter().for_each(|last| last.push_str(" }"));
        listed(equations, "∅")
    }

    pub(super) fn unification(self, unification: &Unification) -> String {
        let Unification { equations, steps, .. } = unification;
        let origins = each(equations.iter().take(MOST_ROWS), |equation| {
            each(&equation.from, |from| {
                format!(
                    "<tr><td class=\"rb-math\">{}</td><td>{}</td></tr>",
                    self.formula(&equation.equation),
                    self.code(from)
                )
            })
        });
        let origins = unless_empty(&origins, |rows| table("rb-origins", &["equation", "from"], rows));
        let start = self.equations(equations.iter().map(|equation| &equation.equation));
        let rows = each(steps.iter().take(MOST_ROWS), |step| {
            let name = element("span", "rb-rule-name", &escape(&step.rule));
            let reason = element("div", "rb-reason", &format!("{name} {}", self.formula(&step.on)));
            let after = match &step.equations {
                Some(equations) => self.equations(equations.iter()),
                None => element("span", "rb-remark", "✗ fails"),
            };
            format!("<li><span class=\"rb-arrow\">⇒</span><div>{reason}{after}</div></li>")
        });
        let rows = format!("<li><span class=\"rb-arrow\"></span><div>{start}</div></li>{rows}");
        origins + &element("ol", "rb-goals", &rows) + &omitted(steps.len(), "steps")
    }
}

pub(super) fn approximants(Table { header, rows }: &Table) -> String {
    let cell = |text: &String| {
        element("td", if text == "⊥" || text == "?" { "rb-bottom" } else { "rb-defined" }, &escape(text))
    };
    let body = each(rows.iter().take(MOST_ROWS), |row| match row.split_first() {
        Some((first, rest)) => format!("<tr><th scope=\"row\">{}</th>{}</tr>", escape(first), each(rest, cell)),
        None => String::new(),
    });
    table("rb-approximants", header, &body) + &omitted(rows.len(), "rows")
}
