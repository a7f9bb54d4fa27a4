//! What the builder does for the reader: a hint, and the end of a routine branch.

use super::Builder;
use crate::limits::Limit;
use crate::report::RemarkKind;
use crate::rules::{Choice, Draft, Truth};

/// A branch of this many lines is routine whatever its rules.
const SHORT_BRANCH: usize = 3;

impl<'a> Builder<'_, 'a> {
    /// Finishes a branch that has nothing left to teach: a short one, or one whose rules the reader has used.
    pub(super) fn finish(&mut self, goal: usize, line: usize) -> Result<(), Limit> {
        if line == 0 {
            self.say(
                RemarkKind::Refusal,
                "this is the whole derivation, and not a branch. Choose its first rule",
                None,
            );
            return Ok(());
        }
        let finished = match self.draft.finish(&mut self.solver, line) {
            Ok(finished) => finished,
            Err(refusal) => return self.refuse(refusal, None),
        };
        let branch = finished.branch(line);
        let is_used = |name: &String| self.draft.lines.iter().filter_map(|own| own.rule).any(|rule| rule.name == *name);
        if branch.len() > SHORT_BRANCH
            && !branch.iter().filter_map(|&at| finished.lines[at].rule).all(|rule| is_used(&rule.name))
        {
            self.say(
                RemarkKind::Refusal,
                "this branch is not routine yet: it needs a rule that you have not used",
                None,
            );
            return Ok(());
        }
        self.draft = finished;
        self.choices.push(Choice { goal, ..Choice::default() });
        Ok(())
    }

    pub(super) fn hint(&mut self, line: usize) -> Result<(), Limit> {
        if let Some((rule, ..)) = self.draft.good_choice(&mut self.solver, line)? {
            self.say(RemarkKind::Hint, format!("try {}", rule.name), Some(rule.name.clone()));
            return Ok(());
        }
        if self.draft.completed(&mut self.solver)?.is_some() {
            self.say(RemarkKind::Hint, "work on the first goal, which this one waits for", None);
            return Ok(());
        }
        let (text, rule) = match self.root.truth(&mut self.solver, 0)? {
            Truth::False(reason) | Truth::Endless(reason) => {
                (format!("there is no derivation to find: {reason}"), None)
            }
            Truth::Derivable => (self.way_back()?, None),
            Truth::Unknown => match self.draft.viable_choices(&mut self.solver, line)?.first() {
                Some((rule, ..)) => (
                    format!("no derivation was found within the limits, but {} fits", rule.name),
                    Some(rule.name.clone()),
                ),
                None => ("no derivation was found within the limits, and no rule fits this goal".to_owned(), None),
            },
        };
        self.say(RemarkKind::Hint, text, rule);
        Ok(())
    }

    /// The draft after the first choices.
    fn after(&mut self, count: usize) -> Draft<'a> {
        let mut draft = self.root.clone();
        for choice in &self.choices[..count] {
            draft = draft.take(&mut self.solver, choice).map_or(draft, |(_, next)| next);
        }
        draft
    }

    /// Says how far to undo, where the root has a derivation and the draft cannot be completed.
    fn way_back(&mut self) -> Result<String, Limit> {
        let (mut good, mut bad) = (0, self.choices.len());
        while bad - good > 1 {
            let middle = good.midpoint(bad);
            if self.after(middle).completed(&mut self.solver)?.is_some() {
                good = middle;
            } else {
                bad = middle;
            }
        }
        let Some(choice) = self.choices.get(good).cloned() else {
            return Ok("no way to finish this was found".to_owned());
        };
        let (name, times) =
            (choice.rule.as_deref().unwrap_or("the branch that was finished"), self.choices.len() - good);
        let times = if times == 1 { "once".to_owned() } else { format!("{times} times") };
        Ok(match self.after(bad).false_goal(&mut self.solver)? {
            Some(reason) => format!("{name} led nowhere, since {reason}. Undo {times}"),
            None => format!("no way to finish this was found. There is one if you undo {times}, to before {name}"),
        })
    }
}
