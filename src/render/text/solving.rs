//! Goal-oriented derivations and runs of the unification algorithm.

use unicode_width::UnicodeWidthStr;

use super::{WIDTH, filled, padded};
use crate::report::{GoalLine, Unification};

pub fn goals(lines: &[GoalLine]) -> String {
    lines.iter().map(goal_line).collect()
}

/// The unifier follows its arrow, as it stands under the arrow in print.
fn goal_line(line: &GoalLine) -> String {
    let mut lead = line.arrow.clone();
    if !line.unifier.0.is_empty() {
        lead += &format!("[{}]", line.unifier.pairs(" = ").join(", "));
    }
    if lead.width() > WIDTH / 2 {
        lead += "\n  ";
    } else if !lead.is_empty() {
        lead += " ";
    }
    let (above, lead) = lead.split_at(lead.rfind('\n').map_or(0, |at| at + 1));
    let mut text = if line.goals.is_empty() { format!("{lead}□") } else { filled(lead, &line.goals, ",  ", "  ") };
    text.extend(line.rule.as_ref().map(|rule| format!("  ({rule})")));
    if let Some(note) = line.note.as_ref().map(|note| note.replace('`', "")) {
        let fits = text.lines().last().unwrap_or_default().width() + 2 + note.width() <= WIDTH;
        text.extend([if fits { "  " } else { "\n    " }, &note]);
    }
    format!("{above}{text}\n")
}

pub fn unification(Unification { variables, equations, steps, mgu }: &Unification) -> String {
    let mut text = String::new();
    if equations.iter().any(|equation| equation.from.is_some()) {
        let widths = equations.iter().map(|equation| equation.equation.width());
        let column = widths.filter(|&width| width <= WIDTH / 2).max().unwrap_or_default();
        for equation in equations {
            text += &match &equation.from {
                Some(from) => format!("{}  from {from}\n", padded(&equation.equation, column)),
                None => format!("{}\n", equation.equation),
            };
        }
        text.push('\n');
    } else if !variables.is_empty() {
        text += &(filled("variables: ", variables, ", ", "  ") + "\n");
    } else if !equations.is_empty() {
        text += "variables: none\n";
    }
    let start: Vec<String> = equations.iter().map(|equation| equation.equation.clone()).collect();
    text += &(filled("{", &start, ", ", " ") + "}\n");
    for step in steps {
        let set = step.equations.as_ref().map_or("→ fail".to_owned(), |set| filled("→ {", set, ", ", "   ") + "}");
        let reason = format!("[{}: {}]", step.rule, step.on);
        let fits = set.lines().last().unwrap_or_default().width() + 2 + reason.width() <= WIDTH;
        text.extend([set.as_str(), if fits { "  " } else { "\n    " }, &reason, "\n"]);
    }
    text.extend(mgu.as_ref().map(|mgu| format!("mgu: {}\n", mgu.as_store())));
    text
}
