//! Searches for a counterexample to one theorem, and keeps count of what the search has covered.

use super::ask::budget;
use super::cases::case;
use super::corpus::{Case, Corpus};
use super::foreign;
use super::generate::{Generator, uses};
use super::shrink::measure;
use super::statement::{Clause, Property, Theorem};
use super::trial::{Trial, Verdict};
use crate::limits::{Limit, Watch};
use crate::rules::{Action, Goal, JudgementId, Language, RuleId, Situation, Solver, Stepper};
use crate::sorting::Sorting;
use crate::syntax::{Ctor, Term};

#[derive(Clone)]
pub struct Options {
    pub seed: u64,
    /// How many cases are to meet the hypotheses. By default 2,000, and more while a rule has seldom been reached.
    pub cases: Option<u64>,
    /// The budget for each judgement of a case.
    pub fuel: u64,
    pub watch: Option<Watch>,
}

impl Default for Options {
    fn default() -> Self {
        Options { seed: 0, cases: None, fuel: 1_000, watch: None }
    }
}

const USUAL_CASES: u64 = 2_000;
/// The search gives up after this many attempts for each case that was asked for.
const PATIENCE: u64 = 25;
/// It gives up sooner if it has tested nothing at all.
const MOST_FRUITLESS: u64 = 5_000;
/// Unless the number of cases is given, it goes on until so many have reached each rule.
const VISITS: u32 = 5;
const LARGEST_SIZE: u64 = 24;
/// One case in so many is a variation of an earlier one.
const VARIED: usize = 5;
/// One case in so many is followed by what it steps to, unless that is too large.
const FOLLOWED: usize = 2;
const LARGEST_FOLLOWED: u32 = 150;
/// After a counterexample, so many more cases are tried, and so many of those that fail are shrunk.
const RIVAL_ATTEMPTS: u64 = 600;
const RIVALS: usize = 8;

impl Options {
    /// Whether a search that has come this far makes another attempt.
    pub(super) fn goes_on(&self, attempts: u64, tested: u64, is_covered: bool) -> Result<bool, Limit> {
        if let Some(watch) = self.watch.as_ref().filter(|_| attempts.is_multiple_of(256)) {
            watch(attempts)?;
        }
        let wanted = self.cases.unwrap_or(USUAL_CASES);
        let has_hope = attempts < wanted.saturating_mul(PATIENCE) && (tested > 0 || attempts < MOST_FRUITLESS);
        Ok(has_hope && (tested < wanted || self.cases.is_none() && !is_covered))
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Standing {
    Unrefuted,
    /// With the counterexample.
    Refuted(String),
    /// The search tested nothing, or missed a rule.
    Untested,
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub name: String,
    /// Whether the theorem is marked as true.
    pub claimed: bool,
    pub standing: Standing,
    /// How many different cases met the hypotheses and were decided.
    pub tested: u64,
    pub notes: Vec<String>,
}

impl Finding {
    pub(super) fn new(name: &str, claimed: bool) -> Self {
        Finding { name: name.to_owned(), claimed, standing: Standing::Unrefuted, tested: 0, notes: Vec::new() }
    }

    /// Ends a search that found no counterexample, and did not reach the rules `missed`.
    pub(super) fn close(&mut self, missed: &[&str]) {
        let gap = match missed {
            _ if self.tested == 0 => "nothing was tested: no case met the hypotheses and was decided".to_owned(),
            [] => return,
            [rule] => format!("no case reached the rule {rule}"),
            _ => format!("no case reached the rules {}", missed.join(", ")),
        };
        self.standing = Standing::Untested;
        self.notes.push(gap);
    }
}

pub fn search(language: &Language, theorem: &Theorem, options: &Options) -> Result<Finding, Limit> {
    let (mut finding, (without, scope)) = (Finding::new(&theorem.name, theorem.claimed), left_out(language, theorem));
    let generator = Generator::new(language, options.seed, &without);
    let mut search = Search { language, options, generator, corpus: Corpus::default(), latest: None };
    let mut seldom: Vec<(RuleId, u32)> =
        required(language, theorem, &without).into_iter().map(|rule| (rule, 0)).collect();
    let (mut attempts, mut undecided, mut is_tested) = (0, 0, vec![false; theorem.clauses.len()]);
    while options.goes_on(attempts, finding.tested, seldom.is_empty() && !is_tested.contains(&false))? {
        attempts += 1;
        let Some(case) = search.next(&theorem.clauses, attempts) else { continue };
        let clause = &theorem.clauses[case.0];
        let (verdict, used) =
            search.trial(|trial| (trial.judge(clause, &case.1), std::mem::take(&mut trial.asker.used)));
        let counts = matches!(verdict, Verdict::Holds | Verdict::Fails(_));
        // A step to an error meets no hypothesis `e → e'`, and yet the rule was put to the test.
        seldom.retain_mut(|(rule, visits)| {
            *visits += u32::from(used.contains(rule) && (counts || language.rule(*rule).error.is_some()));
            *visits < VISITS
        });
        finding.tested += u64::from(counts);
        is_tested[case.0] |= counts;
        undecided += u64::from(matches!(verdict, Verdict::Undecided));
        if let Verdict::Fails(_) = verdict {
            search.refute(clause, case.1, &mut finding);
            return Ok(finding);
        }
        if counts {
            search.corpus.note(&case, used);
            search.latest = Some(case);
        }
    }
    finding.notes.extend(scope);
    if undecided > 0 {
        finding.notes.push(format!("not counted: {undecided} in which the fuel ran out on the conclusion"));
    }
    let missed = seldom.iter().filter(|(_, visits)| *visits == 0);
    finding.close(&missed.map(|(rule, _)| language.rule(*rule).name.as_str()).collect::<Vec<_>>());
    if let Some(number) = is_tested.iter().position(|is_tested| !is_tested).filter(|_| finding.tested > 0) {
        finding.standing = Standing::Untested;
        finding.notes.push(format!("no case met the hypotheses of part {} of the statement", number + 1));
    }
    Ok(finding)
}

/// The productions that a hand-written function or another language lacks, and a note that says so.
fn left_out(language: &Language, theorem: &Theorem) -> (Vec<Ctor>, Option<String>) {
    let (grammar, mut without, mut note) = (&language.grammar, Vec::new(), None);
    for assertion in theorem.assertions() {
        if let Property::Denotes(denotes) = &assertion.property {
            let (lacking, covered) = denotes.left_out(language);
            without.extend(lacking);
            note = covered.map(str::to_owned).or(note);
        } else if let Some(other) = assertion.derivable().and_then(|derivable| derivable.under.as_ref()) {
            without
                .extend(grammar.ctors().filter(|&ctor| foreign::production(ctor, grammar, &other.grammar).is_none()));
            note = note.or((!without.is_empty()).then(|| format!("covers the constructs that `{}` has", other.name)));
        }
    }
    without.order();
    without.dedup();
    let forms: Vec<_> = without.iter().map(|&ctor| format!("`{}`", grammar.production(ctor).form)).collect();
    let note = note.map(|note| if forms.is_empty() { note } else { format!("{note}, so not {}", forms.join(", ")) });
    (without, note)
}

/// The rules that the search must reach: those of each judgement that the theorem asks of an arbitrary term.
fn required(language: &Language, theorem: &Theorem, without: &[Ctor]) -> Vec<RuleId> {
    let mut judgements: Vec<JudgementId> = Vec::new();
    for clause in &theorem.clauses {
        let asked = clause.assertions().filter(|own| !own.is_denied).filter_map(|own| own.derivable());
        for claim in asked.filter(|derivable| derivable.under.is_none()).map(|derivable| &derivable.claim) {
            let subject = claim.inputs[language.judgement(claim.judgement).subject].as_meta();
            if subject
                .is_some_and(|meta| clause.given.contains(&meta) && meta.sort == language.subject_sort(claim.judgement))
            {
                judgements.push(claim.judgement);
            }
        }
    }
    let mut rules = Vec::new();
    while let Some(judgement) = judgements.pop() {
        for (rule, id) in language.rules.iter().zip((0..).map(RuleId)) {
            if rule.conclusion.judgement == judgement && !rules.contains(&id) && !uses(rule, without) {
                rules.push(id);
                // What `no` and `for all` ask is in no derivation.
                judgements.extend(rule.clause.steps.iter().filter_map(|step| match step.action {
                    Action::Call { judgement, .. } => Some(judgement),
                    _ => None,
                }));
            }
        }
    }
    rules.retain(|rule| !theorem.excepted.contains(rule));
    rules.order();
    rules
}

struct Search<'a> {
    language: &'a Language,
    options: &'a Options,
    generator: Generator<'a>,
    corpus: Corpus,
    /// The case before, if it met the hypotheses.
    latest: Option<Case>,
}

impl Search<'_> {
    /// A case that has not come before. The first are small, so that a simple fault has a simple counterexample.
    fn next(&mut self, clauses: &[Clause], attempts: u64) -> Option<Case> {
        let (latest, is_followed) = (self.latest.take(), self.generator.below(FOLLOWED) == 0);
        if let Some((number, terms)) = latest.filter(|_| is_followed)
            && let Some(next) = self.successor(&clauses[number], &terms).map(|next| (number, next))
            && self.corpus.is_new(&next)
        {
            return Some(next);
        }
        let is_varied = self.generator.below(VARIED) == 0;
        let varied = is_varied.then(|| self.corpus.variation(&mut self.generator, clauses)).flatten();
        let (number, largest) = ((attempts % clauses.len() as u64) as usize, (4 + attempts / 4).min(LARGEST_SIZE));
        let case = varied.or_else(|| Some((number, self.case(&clauses[number], largest)?)))?;
        self.corpus.is_new(&case).then_some(case)
    }

    /// The case some steps later, if the clause asks for a step of its terms. A run makes what chance seldom would.
    fn successor(&mut self, clause: &Clause, case: &[Term]) -> Option<Vec<Term>> {
        let language = self.language;
        let mut claims = clause.assertions().filter_map(|own| own.derivable()).filter(|own| own.under.is_none());
        let step = &claims.find(|own| language.is_step(own.claim.judgement))?.claim;
        let position = |input: &Term| clause.given.iter().position(|meta| input.as_meta() == Some(*meta));
        let places: Vec<usize> = step.inputs.iter().map(position).collect::<Option<_>>()?;
        let inputs = places.iter().map(|&at| case[at].clone()).collect();
        let mut stepper = Stepper::new(Goal { judgement: step.judgement, inputs });
        let (mut budget, steps) = (budget(self.options.fuel), 1 << self.generator.below(3));
        let mut solver = Solver::new(language, &mut budget, false);
        while stepper.steps < steps && matches!(stepper.step(&mut solver), Ok(Ok(_))) {}
        let mut next = case.to_vec();
        for (at, input) in places.into_iter().zip(stepper.goal.inputs) {
            let is_fit = language.grammar.contains(clause.given[at].sort, &input) && input.is_ground();
            next[at] = Some(input).filter(|input| is_fit && input.size() <= LARGEST_FOLLOWED)?;
        }
        Some(next)
    }

    fn case(&mut self, clause: &Clause, largest: u64) -> Option<Vec<Term>> {
        let size = 1 + self.generator.below(largest as usize) as u32;
        case(&mut self.generator, clause, size)
    }

    fn trial<T>(&self, run: impl FnOnce(&mut Trial) -> T) -> T {
        run(&mut Trial::new(self.language, &mut budget(self.options.fuel), self.options.fuel))
    }

    fn fails(&self, clause: &Clause, case: &[Term]) -> bool {
        matches!(self.trial(|trial| trial.judge(clause, case)), Verdict::Fails(_))
    }

    /// Whether the programs of a case are closed and well typed, which makes it the more convincing.
    fn is_proper(&self, clause: &Clause, case: &[Term]) -> bool {
        let (language, grammar) = (self.language, &self.language.grammar);
        let store = clause.given.iter().zip(case).find_map(|(meta, term)| {
            term.as_map()
                .filter(|_| grammar.map_sort(crate::syntax::MapKind::Store).is_some_and(|own| own.0 == meta.sort))
        });
        let situation = Situation { store: store.cloned().unwrap_or_default(), ..Situation::default() };
        let mut programs = clause.given.iter().zip(case).filter(|(meta, _)| Some(meta.sort) == grammar.program);
        programs.all(|(_, program)| {
            let is_typed = |id| {
                !self.trial(|trial| trial.asker.ask(&language.goal(id, program, &situation), false)).items.is_empty()
            };
            (self.generator.is_open || grammar.free_variables(program).is_empty())
                && language.asks.typing.is_none_or(is_typed)
        })
    }

    fn shrunk(&self, clause: &Clause, case: Vec<Term>) -> Vec<Term> {
        let (sorts, is_proper): (Vec<_>, _) =
            (clause.given.iter().map(|meta| meta.sort).collect(), self.is_proper(clause, &case));
        self.generator
            .shrink(&sorts, case, |case| (!is_proper || self.is_proper(clause, case)) && self.fails(clause, case))
    }

    /// Shrinking can stop short of the smallest counterexample, so it is given a few more to start from.
    fn refute(&mut self, clause: &Clause, first: Vec<Term>, finding: &mut Finding) {
        let mut found = vec![self.shrunk(clause, first)];
        for _ in 0..RIVAL_ATTEMPTS {
            if found.len() > RIVALS {
                break;
            }
            if let Some(case) = self.case(clause, 8).filter(|case| self.fails(clause, case)) {
                found.push(self.shrunk(clause, case));
            }
        }
        found.sort_by_cached_key(|case| (!self.is_proper(clause, case), measure(&self.language.grammar, case)));
        self.trial(|trial| {
            if let Verdict::Fails(way) = trial.judge(clause, &found[0]) {
                finding.standing = Standing::Refuted(trial.counterexample(clause, &way));
                finding.notes = trial.reasons(clause, &way);
            }
        });
    }
}
