//! Reads an outline as the choices that build it. Its rules count, and its judgements only tell the premises apart.

use super::script::{Node, Script, Work};
use super::{Halt, Mistake};
use crate::rules::draft::{Choice, Draft, Refusal};
use crate::rules::language::Situation;
use crate::rules::search::Solver;
use crate::syntax::SyntaxError;

/// The premise of a line of the draft that a written line is about, among those that are not `taken`.
fn premise_for(solver: &Solver, draft: &Draft, line: usize, node: &Node, taken: &[usize]) -> Option<usize> {
    let (language, said) = (solver.language, node.said.as_ref()?);
    let subject = language.subject(&said.goal);
    draft.lines[line].premises.iter().copied().filter(|premise| !taken.contains(premise)).find(|&premise| {
        let goal = draft.goal(premise);
        goal.judgement == said.goal.judgement && language.grammar.alpha_equal(language.subject(&goal), subject)
    })
}

impl Script<'_> {
    /// Adds to `choices` up to the first line whose rule does not fit.
    pub fn choices<'a>(
        &self,
        situation: &Situation,
        solver: &mut Solver<'a>,
        mut draft: Draft<'a>,
        choices: &mut Vec<Choice>,
    ) -> Result<(), Halt> {
        let (Work::Derivation(nodes), _) = self.read(situation)? else {
            return Err(SyntaxError::new("this is a trace, and not a derivation", Default::default()).into());
        };
        // Each written line that is left, with the line of the draft that it is a premise of.
        let (mut pending, mut taken) = (vec![(0, None)], Vec::new());
        while let Some((at, parent)) = pending.pop() {
            let node = &nodes[at];
            let wrong = |message| Halt::from(Mistake { span: node.line.span, message, ..Mistake::default() });
            let line = parent.map_or(Some(0), |parent: usize| {
                let next = || draft.lines[parent].premises.iter().copied().find(|own| !taken.contains(own));
                premise_for(solver, &draft, parent, node, &taken).or_else(next)
            });
            taken.extend(line);
            if node.line.names.is_empty() {
                continue;
            }
            let (line, name) =
                (line.ok_or_else(|| wrong("its rule has no such premise".to_owned()))?, node.line.names.join(", "));
            let rule = solver.language.rule_named(&name).ok_or_else(|| wrong(format!("no rule is called `{name}`")))?;
            let mut ways = draft.apply(solver, line, rule).map_err(|refusal| match refusal {
                Refusal::Limit(limit) => limit.into(),
                refusal => wrong(refusal.to_string()),
            })?;
            let has = |way: &Draft, &premise: &usize| premise_for(solver, way, line, &nodes[premise], &[]).is_some();
            let way = ways.iter().position(|way| node.premises.iter().all(|premise| has(way, premise))).unwrap_or(0);
            let goal = draft.open_goals().iter().take_while(|&&open| open != line).count();
            choices.push(Choice { goal, rule: Some(rule.name.clone()), way });
            draft = ways.swap_remove(way);
            pending.extend(node.premises.iter().rev().map(|&premise| (premise, Some(line))));
        }
        Ok(())
    }
}
