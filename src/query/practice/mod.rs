//! The `practice` command. It draws problems at random, and keeps those that are worth doing.

mod drafts;
mod waste;
mod wording;
mod worth;

use fastrand::Rng;
use rustc_hash::FxHashSet;

use self::drafts::{Author, Draft};
use super::stop::{Asked, Stop};
use super::{Command, Layout, Library, Request};
use crate::limits::{Budget, Fuel, Limits, Watch};
use crate::report::{Fault, Problem, Report, Status};
use crate::theorems::unification;

/// The commands that there are problems for.
pub const KINDS: [Command; 11] = [
    Command::Parse,
    Command::Fv,
    Command::Subst,
    Command::Type,
    Command::Canonical,
    Command::Run,
    Command::Steps,
    Command::Derive,
    Command::Denote,
    Command::Check,
    Command::Unify,
];

const DEFAULT_COUNT: u64 = 5;
const MOST_PROBLEMS: u64 = 10_000;
/// How many drafts a problem may take, and how many of them must have the feature that it aims at.
const MOST_DRAFTS: u32 = 30_000;
const AIMED_DRAFTS: u32 = 1_500;
/// What a draft costs of `--fuel`.
const DRAFT_FUEL: u64 = 1_000;

/// The limits of each run of a draft. What needs more does not fit on a page.
fn small() -> Limits {
    Limits { fuel: Fuel::Units(3_000), output: 30_000, integer: 64, ..Limits::default() }
}

impl Library {
    /// The problems, and the request that poses the last of them.
    pub(super) fn practice(&self, request: &Request, watch: Option<Watch>) -> (Report, Option<Request>) {
        let (mut problems, mut last) = (Vec::new(), None);
        let made = self.make_problems(request, watch, &mut |request, problem| {
            problems.push(problem);
            last = Some(request);
        });
        let language = request.language.clone().filter(|_| request.kind != Some(Command::Unify));
        let report = Report { language, problems: Some(problems), ..Report::default() };
        match made {
            Ok(()) => (report, last),
            Err(stop) => (stop.end(report), last),
        }
    }

    /// The same for one problem of the kind that `like` asks.
    pub(crate) fn another(&self, like: &Request, seed: u64, watch: Option<Watch>) -> (Report, Option<Request>) {
        let (language, kind, show) = (like.language.clone(), Some(like.command), like.show);
        self.practice(
            &Request { language, kind, show, seed: Some(seed), problems: Some(1), ..Request::default() },
            watch,
        )
    }

    fn make_problems(
        &self,
        request: &Request,
        watch: Option<Watch>,
        keep: &mut dyn FnMut(Request, Problem),
    ) -> Asked<()> {
        let kind = request.kind.unwrap_or_default();
        if !KINDS.contains(&kind) {
            return Err(Stop::usage("there are no problems of this kind; try `type`, `run`, `steps` or `derive`"));
        }
        let count = request.problems.unwrap_or(DEFAULT_COUNT);
        if count > MOST_PROBLEMS {
            return Err(Stop::usage(format!("--count is at most {MOST_PROBLEMS}")));
        }
        let show = match (kind, request.show) {
            (Command::Derive, Some(Layout::Goals)) | (Command::Type, Some(Layout::Equations)) => request.show,
            (_, Some(Layout::Goals)) => return Err(Stop::usage("`--show goals` goes with `--kind derive`")),
            (_, Some(Layout::Equations)) => return Err(Stop::usage("`--show equations` goes with `--kind type`")),
            (Command::Type | Command::Derive, show) => show,
            _ => None,
        };
        let language = match kind {
            Command::Unify => None,
            _ => Some(self.language(request.language.as_deref().unwrap_or_default())?),
        };
        let name = language.as_ref().map(|language| language.name.clone());
        let model = Request { command: kind, language: name, show, limits: small(), ..Request::default() };
        let seed = request.seed.unwrap_or_default();
        let mut author = language.as_deref().map(|language| Author::new(self, language, &model, seed)).transpose()?;
        let (mut random, mut seen) = (Rng::with_seed(seed), FxHashSet::default());
        let mut budget = Budget::new(request.limits, u64::MAX, watch);
        for _ in 0..count {
            // One problem in four has no answer, where that is a possible answer.
            let is_drawn = matches!(show, Some(Layout::Tree | Layout::Outline | Layout::List));
            let is_soluble = random.u32(..4) > 0 || is_drawn || !matches!(kind, Command::Type | Command::Unify);
            let aim = author.as_mut().and_then(Author::aim);
            let mut found = None;
            for number in 0..MOST_DRAFTS {
                budget.spend(DRAFT_FUEL)?;
                let is_early = number < AIMED_DRAFTS;
                let is_soluble = is_soluble || number > MOST_DRAFTS / 2;
                found = match &mut author {
                    Some(author) => author.attempt(aim.filter(|_| is_early), is_soluble),
                    None => {
                        let programs = vec![unification::equations(&mut random)];
                        worth::solved(self, Request { programs, ..model.clone() }, is_soluble)
                    }
                };
                found = found.filter(|draft| seen.insert(draft.request.programs.clone()));
                if found.is_some() {
                    break;
                }
            }
            let message = format!("none of {MOST_DRAFTS} random programs made a new problem of this kind worth doing");
            let Draft { request, working, answer } =
                found.ok_or_else(|| Stop::new(Status::Limit, Fault::new(message)))?;
            let (task, flags, program) = (wording::task(&request), wording::flags(&request), request.programs.concat());
            keep(Request { limits: Limits::default(), ..request }, Problem { task, program, flags, working, answer });
        }
        Ok(())
    }
}
