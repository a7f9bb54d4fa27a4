//! Writes out the steps that the search found for a routine case.

use super::follow::State;
use super::search::is_hypothesis;
use super::show::Writer;
use super::trusted::{Atom, Branch, Expr, Goal, Relation, Source, Step};

/// The atoms that a step added, and the values that it gave to the variables that have names.
fn news<'t>(writer: &mut Writer<'t>, before: &Goal, after: &Goal<'t>) -> String {
    let mut texts = Vec::new();
    let is_solved = |(old, new): &(&(_, Option<Expr>), &(_, Option<Expr>))| old.1.is_none() && new.1.is_some();
    for (_, (var, _)) in before.variables().iter().zip(after.variables()).filter(is_solved) {
        let own = Expr::Free(*var);
        if writer.has_named(&own) {
            texts.push(format!("`{}`", writer.atom(&Atom::pair(Relation::Equal, &after.normal(&own), &own))));
        }
    }
    writer.enter(after);
    for known in after.laws().known.iter().filter(|known| known.id >= before.count()) {
        texts.extend(writer.plain(&known.fact).map(|text| format!("`{text}`")));
    }
    texts.join(" and ")
}

fn reason(writer: &mut Writer, goal: &Goal, step: &Step) -> String {
    match step {
        Step::Cases(atom) if matches!(atom.relation, Relation::Derives(_)) => {
            format!("inversion of `{}`", writer.atom(&atom.map(&|term| goal.normal(term))))
        }
        Step::Cases(atom) if matches!(atom.relation, Relation::Is(_)) => {
            format!("cases on `{}`", writer.term(&atom.terms[0]))
        }
        Step::Cases(atom) => format!("cases on `{}`", writer.atom(atom)),
        Step::Decide(atom) => format!("cases on whether `{}`", writer.atom(atom)),
        Step::Rule(atom, choice, _) => {
            let rule = goal.theory.ways(goal.laws(), atom).and_then(|ways| Some(ways.get(*choice)?.rule.clone()));
            rule.filter(|name| !name.is_empty()).unwrap_or_else(|| "definition".to_owned())
        }
        Step::Use(Source::Lemma(lemma, _), _) => lemma.statement().name().to_owned(),
        Step::Use(Source::Known(formula), _) if is_hypothesis(formula) => "the induction hypothesis".to_owned(),
        Step::Use(Source::Known(formula), _) => match writer.plain(&super::trusted::Fact::Formula(formula.clone())) {
            Some(text) => format!("`{text}`"),
            None => "what is known of the maps".to_owned(),
        },
        Step::Have(_) | Step::Finish(..) => String::new(),
    }
}

/// Each line with its depth. Terms stand between backquotes.
pub fn unfold(state: &State, steps: &[Step]) -> Vec<(usize, String)> {
    let mut writer = state.writer();
    let atoms: Vec<_> = state.goal.laws().known.iter().filter_map(|own| writer.plain(&own.fact)).collect();
    let mut lines = Vec::from_iter((!atoms.is_empty()).then(|| (0, format!("we know `{}`", atoms.join("` and `")))));
    lines.push((0, format!("we show {}", writer.alternatives(state.goal.target()))));
    let mut pending = vec![(state.goal.clone(), writer, 0, None)];
    for step in steps {
        let Some((goal, mut writer, depth, heading)) = pending.pop() else { break };
        lines.extend(heading.map(|text| (depth - 1, text)));
        let (branches, reason) = (goal.take(step).unwrap_or_default(), reason(&mut writer, &goal, step));
        let count = branches.len();
        match step {
            Step::Finish(..) => lines.push((depth, "which was to be shown".to_owned())),
            Step::Have(formula) => {
                let claim = writer.fact(&super::trusted::Fact::Formula(formula.clone()));
                lines.push((depth, format!("claim: {claim}")));
            }
            _ if count == 0 => lines.push((depth, format!("a contradiction, by {reason}"))),
            _ if count > 1 => lines.push((depth, format!("by {reason}"))),
            _ => {}
        }
        for Branch { choice, goal: next, .. } in branches.into_iter().rev() {
            let mut writer = writer.clone();
            let news = news(&mut writer, &goal, &next);
            let rule = match step {
                Step::Cases(atom) => {
                    goal.theory.ways(goal.laws(), atom).zip(choice).map(|(ways, at)| ways[at].rule.clone())
                }
                _ => None,
            };
            let rule = rule.filter(|name| !name.is_empty()).map_or_else(String::new, |name| format!("{name}: "));
            if matches!(step, Step::Have(_)) {
                let supposed = (choice.is_none() && !news.is_empty()).then(|| format!("  suppose {news}"));
                pending.push((next, writer, depth + usize::from(choice.is_none()), supposed));
            } else if count > 1 {
                pending.push((
                    next,
                    writer,
                    depth + 1,
                    Some(format!("case {rule}{news}").trim_end_matches([':', ' ']).to_owned()),
                ));
            } else {
                lines.extend((!news.is_empty()).then(|| (depth, format!("have {news}, by {reason}"))));
                pending.push((next, writer, depth, None));
            }
        }
    }
    lines
        .into_iter()
        .map(|(depth, text)| (depth + usize::from(text.starts_with(' ')), text.trim().to_owned()))
        .collect()
}
