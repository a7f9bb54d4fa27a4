//! The derivation builder. It keeps nothing: each message brings the choices so far, and they are taken again.

mod help;
mod showing;
#[cfg(all(test, feature = "publish"))]
mod tests;

use serde::Deserialize;

use super::check::Paper;
use super::session::Session;
use super::stop::{Asked, Stop};
use super::{Command, Layout, Library, Request};
use crate::limits::{Budget, Limit, Watch};
use crate::report::{Built, Remark, RemarkKind, Report, Status};
use crate::rules::{Choice, Draft, Halt, Refusal, Script, Situation, Solver};
use crate::syntax::position;

/// The commands whose requests have a derivation to build. For small steps it is that of the first step.
pub const BUILT: [Command; 7] =
    [Command::Type, Command::Derive, Command::Canonical, Command::Ask, Command::Check, Command::Steps, Command::Run];

/// What a reader does in the builder.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Building {
    pub choices: Vec<Choice>,
    /// The selected goal, counted among the open ones from 0.
    pub goal: usize,
    pub deed: Deed,
    /// By default, a tree.
    pub view: Option<Layout>,
    /// Whether the text is to be goal-oriented, and not an outline.
    pub writes_goals: bool,
}

#[derive(Clone, Debug, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Deed {
    #[default]
    Look,
    Apply {
        rule: String,
        way: Option<usize>,
    },
    Finish,
    Hint,
    /// Replaces the choices by those of a text that `check` reads.
    Read(String),
}

/// The builder after a deed.
#[derive(Default)]
pub struct Construction {
    /// It holds the derivation, or why there is nothing to build.
    pub report: Report,
    pub built: Built,
    pub choices: Vec<Choice>,
    /// The report from which the text for `check` is printed.
    pub written: Report,
}

struct Builder<'s, 'a> {
    session: &'s mut Session<'a>,
    solver: Solver<'a>,
    situation: Situation,
    root: Draft<'a>,
    draft: Draft<'a>,
    choices: Vec<Choice>,
    built: Built,
}

impl Library {
    pub(crate) fn build(&self, request: &Request, building: Building, watch: Option<Watch>) -> Construction {
        let failed = |stop: Stop| Construction { report: stop.end(Report::default()), ..Construction::default() };
        let name = request.language.as_deref().filter(|name| !self.is_logic(name) && BUILT.contains(&request.command));
        let Some(name) = name else { return failed(Stop::usage("this question has no derivation to build")) };
        let built = self.language(name).and_then(|language| {
            let mut budget = Budget::new(request.limits, Solver::DEFAULT_FUEL, watch.clone());
            let mut session = Session::new(self, request, &language, watch);
            let mut solver = Solver::new(&language, &mut budget, true);
            let (root, situation) = session.root(&mut solver)?;
            let (draft, (choices, built)) = (root.clone(), Default::default());
            Builder { session: &mut session, solver, situation, root, draft, choices, built }.answer(building)
        });
        built.unwrap_or_else(failed)
    }
}

impl<'a> Session<'a> {
    /// The goal that the request sets, and what it holds besides its term.
    fn root(&mut self, solver: &mut Solver<'a>) -> Asked<(Draft<'a>, Situation)> {
        let (goal, wanted, situation) = match self.request.command {
            Command::Type => self.typing_root(solver)?,
            Command::Ask => self.asked_root(solver)?,
            Command::Check | Command::Canonical => {
                let (goal, situation) = self.set_goal()?;
                solver.matcher.assume(&situation.environment);
                (goal, Vec::new(), situation)
            }
            _ => {
                let subject = self.subject()?;
                let (judgement, situation) = (self.evaluation(&subject)?, self.situation(subject.term())?);
                self.admit(&subject, &situation, Some(judgement))?;
                (self.start(solver, judgement, &subject, &situation, Status::Stuck)?, Vec::new(), situation)
            }
        };
        Ok((Draft::new(solver, goal, &wanted), situation))
    }
}

impl<'a> Builder<'_, 'a> {
    fn answer(mut self, Building { choices, goal, deed, view, writes_goals }: Building) -> Asked<Construction> {
        match &deed {
            Deed::Read(text) => self.read(text)?,
            _ => self.replay(choices)?,
        }
        let goal = goal.min(self.draft.open_goals().len().saturating_sub(1));
        let before = self.choices.len();
        if let Some(&line) = self.draft.open_goals().get(goal) {
            match deed {
                Deed::Apply { rule, way } => self.apply(goal, line, rule, way)?,
                Deed::Finish => self.finish(goal, line)?,
                Deed::Hint => self.hint(line)?,
                Deed::Look | Deed::Read(_) => {}
            }
        }
        self.built.has_chosen = self.choices.len() > before;
        self.show(goal, view.unwrap_or(Layout::Tree), writes_goals)
    }

    fn say(&mut self, kind: RemarkKind, text: impl Into<String>, rule: Option<String>) {
        self.built.remark = Some(Remark { kind, text: text.into(), rule });
    }

    fn refuse(&mut self, refusal: Refusal, rule: Option<String>) -> Result<(), Limit> {
        let text = match refusal {
            Refusal::Limit(Limit::Interrupted) => return Err(Limit::Interrupted),
            Refusal::Clash(reason) => format!("{reason}. So an earlier choice was wrong: undo it, or ask for a hint"),
            refusal => refusal.to_string(),
        };
        self.say(RemarkKind::Refusal, text, rule);
        Ok(())
    }

    /// Takes the choices up to the first that does not fit, as after an edit of the rules.
    fn replay(&mut self, choices: Vec<Choice>) -> Result<(), Limit> {
        for choice in choices {
            match self.draft.take(&mut self.solver, &choice) {
                Ok((_, draft)) => self.draft = draft,
                Err(Refusal::Limit(limit)) => return Err(limit),
                Err(refusal) => {
                    let number = self.choices.len() + 1;
                    self.say(
                        RemarkKind::Notice,
                        format!("your choices from number {number} on no longer fit: {refusal}"),
                        None,
                    );
                    break;
                }
            }
            self.choices.push(choice);
        }
        Ok(())
    }

    fn read(&mut self, text: &str) -> Asked<()> {
        let (language, limits, work) = (self.session.language, self.session.request.limits, Paper::new(text).work);
        let mut choices = Vec::new();
        let read = if work.trim().is_empty() {
            Ok(())
        } else if let Some(goals) = self.session.goal_oriented(work) {
            let goals = self.session.with_definitions(goals);
            let mut budget = self.session.budget(Solver::DEFAULT_FUEL);
            goals.check(&self.situation, true, &mut budget, &mut choices).map(drop)
        } else {
            let script = Script::new(language, work, limits).map_err(Halt::from);
            script.and_then(|script| script.choices(&self.situation, &mut self.solver, self.root.clone(), &mut choices))
        };
        self.replay(choices)?;
        let (span, reason) = match read {
            Ok(()) => return Ok(()),
            Err(Halt::Limit(limit)) => return Err(limit.into()),
            Err(Halt::Unreadable(error)) => (error.span, error.message),
            Err(Halt::Wrong(mistake)) => (mistake.span, mistake.message),
        };
        let taken =
            if self.choices.is_empty() { "none of your text is taken" } else { "your text is taken up to there" };
        let (line, ..) = position(text, span.start);
        self.say(
            RemarkKind::Notice,
            format!("in line {line}, {reason}. So {taken}, and your next choice replaces it"),
            None,
        );
        Ok(())
    }

    fn apply(&mut self, goal: usize, line: usize, name: String, way: Option<usize>) -> Asked<()> {
        let rule = self.session.language.rule_named(&name);
        let rule = rule.ok_or_else(|| Stop::usage(format!("no rule is called `{name}`")))?;
        let mut ways = match self.draft.apply(&mut self.solver, line, rule) {
            Ok(ways) => ways,
            Err(refusal) => return Ok(self.refuse(refusal, Some(rule.name.clone()))?),
        };
        let mut offered: Vec<(usize, Vec<String>)> = Vec::new();
        for (number, way) in ways.iter().enumerate().filter(|_| way.is_none()) {
            let shown = showing::way(way, line)?;
            if offered.iter().all(|(_, earlier)| *earlier != shown) {
                offered.push((number, shown));
            }
        }
        if offered.len() > 1 {
            self.built.ways = offered;
            self.say(
                RemarkKind::Question,
                format!("{} fits in several ways. Choose one", rule.name),
                Some(rule.name.clone()),
            );
            return Ok(());
        }
        let way = way.filter(|&way| way < ways.len()).unwrap_or(0);
        self.draft = ways.swap_remove(way);
        self.choices.push(Choice { goal, rule: Some(rule.name.clone()), way });
        Ok(())
    }
}
