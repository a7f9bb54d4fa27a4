//! The `equiv` command: compares the outcomes of two programs under the language's rules, from the same starts.

use rustc_hash::{FxHashMap, FxHashSet};

use super::session::{Session, Subject};
use super::starts::Starts;
use super::stop::{Asked, Stop};
use crate::explore::Outcomes;
use crate::limits::{Budget, Fuel, Limit, Limits};
use crate::report::{Fault, Status};
use crate::rules::{End, JudgementId, Run, Situation};
use crate::syntax::{Map, MapKind, SortKind, Term};

/// The fuel of a run's first try, besides a share for its length. Each later try has [`DEEPER`] times more.
const FIRST_TRY: u64 = 1 << 10;
const DEEPER: u64 = 8;

const NAMES: [&str; 2] = ["the first program", "the second program"];

struct Pair<'a> {
    programs: [Subject<'a>; 2],
    judgement: JudgementId,
    /// The fuel of the whole comparison, and how much of it is spent.
    fuel: u64,
    spent: u64,
}

enum Comparison {
    /// Both have these outcomes.
    Same(Vec<Run>),
    /// How they differ, in words.
    Different(String),
    /// A run reached this limit, which says nothing of whether it would end.
    Unknown(Limit),
}

/// A start, after the number of simpler ones.
type Ranked = (usize, Situation);

/// What a search has found so far.
#[derive(Default)]
struct Tally {
    agreed: u64,
    /// The starts to try again with more fuel.
    slow: Vec<Ranked>,
    undecided: Vec<Ranked>,
    /// The last limit that more fuel would not lift.
    limit: Option<Limit>,
    is_cut_short: bool,
}

impl<'a> Session<'a> {
    pub(super) fn equivalence(&mut self) -> Asked<()> {
        let (language, request) = (self.language, self.request);
        let [first, second] = &request.programs[..] else {
            return Err(Stop::usage(format!("`equiv` reads two programs, and was given {}", request.programs.len())));
        };
        let programs = [self.read(first, Some(NAMES[0]))?, self.read(second, Some(NAMES[1]))?];
        let judgement = self.evaluation(&programs[0])?;
        let mut base = self.situation(programs[0].term())?;
        for (key, value) in self.situation(programs[1].term())?.store.entries() {
            base.store.insert(key.clone(), value.clone());
        }
        for (program, name) in programs.iter().zip(NAMES) {
            self.admit(program, &base, Some(judgement)).map_err(|stop| named(stop, name))?;
        }
        self.report.ty = None;
        let terms = programs.each_ref().map(|program| program.term().clone());
        if !language.label_sorts(judgement).is_empty() {
            let goals = terms.map(|term| language.goal(judgement, &term, &base));
            return self.compare_transitions(goals, &self.preamble(&base));
        }
        if request.by.is_some() || request.rounds {
            return Err(self.lacks("labels on its steps, so --by and --rounds have no meaning"));
        }
        if language.grammar.alpha_equal(&terms[0], &terms[1]) {
            self.report.summary = Some("equivalent: they are the same program, up to bound names".to_owned());
            return Ok(());
        }
        let fuel = match request.limits.fuel {
            Fuel::Default => self.outcomes_fuel(judgement),
            Fuel::Units(units) => units,
            Fuel::None => u64::MAX,
        };
        let mut pair = Pair { programs, judgement, fuel, spent: 0 };
        let mut starts = Starts::new(language, &terms, base.clone(), request.store.is_some());
        if starts.is_single() {
            match self.compare(&mut pair, &base, u64::MAX)? {
                Comparison::Unknown(limit) => return Err(pair.blame(limit).into()),
                // An error may only mean that there was no input to read.
                Comparison::Same(runs)
                    if runs.iter().any(is_error) && request.input.is_none() && starts.vary_input() => {}
                Comparison::Different(_) if request.input.is_none() && starts.vary_input() => {}
                Comparison::Different(difference) => return Err(self.refute(&base, &difference)?),
                Comparison::Same(runs) => {
                    self.report.summary = Some(format!("equivalent: {}{}", self.preamble(&base), self.likeness(&runs)));
                    return Ok(());
                }
            }
        }
        let starts = starts.choose(request.cases.unwrap_or(Starts::DEFAULT_COUNT).max(1), request.seed.unwrap_or(0));
        self.search(&mut pair, starts)
    }

    /// Tries every start with a little fuel, then those still undecided with more and more.
    fn search(&mut self, pair: &mut Pair, starts: impl Iterator<Item = Situation>) -> Asked<()> {
        let length: u64 = pair.programs.iter().map(|program| u64::from(program.term().size())).sum();
        let (mut fuel, mut tally) = (FIRST_TRY + DEEPER * length, Tally::default());
        for start in starts.enumerate() {
            if pair.spent >= pair.fuel {
                tally.is_cut_short = true;
                break;
            }
            self.try_start(pair, start, fuel, &mut tally)?;
        }
        while !tally.slow.is_empty() {
            fuel = fuel.saturating_mul(DEEPER);
            for start in std::mem::take(&mut tally.slow) {
                // Many loops never end on half of the stores, so once there is an answer those get little more.
                let is_patient = tally.agreed == 0 || matches!(self.request.limits.fuel, Fuel::Units(_));
                if pair.spent < if is_patient { pair.fuel } else { self.outcomes_fuel(pair.judgement) / 20 } {
                    self.try_start(pair, start, fuel, &mut tally)?;
                } else {
                    tally.undecided.push(start);
                }
            }
        }
        let Tally { agreed, undecided, limit, is_cut_short, .. } = tally;
        if agreed == 0 {
            return Err(limit.unwrap_or(Limit::Fuel(pair.fuel)).into());
        }
        let mut summary = format!("no difference was found from {agreed} of the possible starts, which is not a proof");
        if let Some((_, start)) = undecided.iter().min_by_key(|(rank, _)| rank) {
            let (count, example) = (undecided.len(), self.describe_start(start));
            summary += &format!("; from {count} more, such as {example}, a run reached a limit, which decides nothing");
        }
        if is_cut_short {
            summary += "; the fuel ran out before the search was over";
        }
        (self.report.status, self.report.summary) = (Status::Unrefuted, Some(summary));
        Ok(())
    }

    fn try_start(&mut self, pair: &mut Pair, start: Ranked, fuel: u64, tally: &mut Tally) -> Asked<()> {
        match self.compare(pair, &start.1, fuel)? {
            Comparison::Same(_) => tally.agreed += 1,
            Comparison::Different(difference) => return Err(self.refute(&start.1, &difference)?),
            Comparison::Unknown(Limit::Fuel(_)) => tally.slow.push(start),
            Comparison::Unknown(limit) => {
                tally.limit = Some(limit);
                tally.undecided.push(start);
            }
        }
        Ok(())
    }

    /// Runs both programs from `start`, each on at most `fuel`.
    fn compare(&self, pair: &mut Pair, start: &Situation, fuel: u64) -> Asked<Comparison> {
        let mut run = |index: usize| {
            // The second program gets some fuel even if the first has endless ways to go.
            let left = pair.fuel.saturating_sub(pair.spent).max(pair.fuel / 10 * index as u64);
            let (units, limits) = (fuel.min(left), self.request.limits);
            // Default fuel stands for time, and the engine charges its slower search more against it.
            let fuel = if limits.fuel == Fuel::Default { Fuel::Default } else { Fuel::Units(units) };
            let mut budget = Budget::new(Limits { fuel, ..limits }, units, self.watch.clone());
            let goal = self.language.goal(pair.judgement, pair.programs[index].term(), start);
            let outcomes = self.outcomes(goal, &mut budget);
            pair.spent = pair.spent.saturating_add(budget.spent() + 1 + start.store.len() as u64);
            match outcomes.limit {
                Some(limit) if outcomes.runs.is_empty() || limit == Limit::Interrupted => Err(limit),
                _ => Ok(Outcomes { runs: self.distinct(outcomes.runs), ..outcomes }),
            }
        };
        // A short run is too short for its budget to look at the watch.
        let watched = self.watch.as_ref().map_or(Ok(()), |watch| watch(0));
        let [first, second] = match watched.and_then(|()| Ok([run(0)?, run(1)?])) {
            Err(Limit::Interrupted) => return Err(Limit::Interrupted.into()),
            Err(limit) => return Ok(Comparison::Unknown(limit)),
            Ok(both) => both,
        };
        Ok(match (self.difference(&first, &second), first.limit.or(second.limit)) {
            (Some(difference), _) => Comparison::Different(difference),
            (None, Some(limit)) => Comparison::Unknown(limit),
            (None, None) => Comparison::Same(first.runs),
        })
    }

    /// An outcome that one program has and the other is known to lack, in words.
    fn difference(&self, first: &Outcomes, second: &Outcomes) -> Option<String> {
        if let ([one], [other], None) = (&first.runs[..], &second.runs[..], first.limit.or(second.limit)) {
            if self.agree(one, other) {
                return None;
            }
            return Some(format!(
                "the first program {}, but the second {}",
                self.behaviour(one),
                self.behaviour(other)
            ));
        }
        for (own, other, own_name, other_name) in
            [(first, second, "first", "second"), (second, first, "second", "first")]
        {
            if other.limit.is_some() {
                continue;
            }
            let both = self.distinct([&other.runs[..], &own.runs[..]].concat());
            if let Some(run) = both.get(other.runs.len()) {
                let behaviour = self.behaviour(run);
                return Some(format!(
                    "one run of the {own_name} program {behaviour}, but no run of the {other_name} does"
                ));
            }
        }
        None
    }

    /// The runs that agree with none before them.
    fn distinct(&self, runs: Vec<Run>) -> Vec<Run> {
        if runs.len() == 1 {
            return runs;
        }
        let (mut kept, mut by_digest) = (Vec::new(), FxHashMap::<u32, Vec<usize>>::default());
        for run in runs {
            let alike = by_digest.entry(self.digest(&run)).or_default();
            if !alike.iter().any(|&earlier| self.agree(&kept[earlier], &run)) {
                alike.push(kept.len());
                kept.push(run);
            }
        }
        kept
    }

    /// A hash that is equal for runs that agree.
    fn digest(&self, run: &Run) -> u32 {
        let has_binders = self.language.grammar.has_binders();
        let digest = |term: &Term| match term {
            Term::Node(..) | Term::Map(_) if has_binders => term.size(),
            _ => term.digest(),
        };
        if !matches!(run.end, End::Done) {
            return 0;
        }
        let entries = self.visible_store(run).map(Map::entries).unwrap_or_default();
        let store = entries.into_iter().map(|(key, value)| key.digest().wrapping_mul(digest(value) | 1));
        let output = run.output.iter().fold(0, |hash: u32, item| hash.rotate_left(5) ^ item.digest());
        run.term.iter().map(digest).chain(store).fold(output, u32::wrapping_add)
    }

    fn agree(&self, first: &Run, second: &Run) -> bool {
        let alike = |one: Option<&Term>, other: Option<&Term>| match (one, other) {
            (Some(one), Some(other)) => self.language.grammar.alpha_equal(one, other),
            _ => one.is_none() && other.is_none(),
        };
        let within =
            |one: &Map, other: &Map| one.entries().into_iter().all(|(key, value)| alike(Some(value), other.get(key)));
        match (&first.end, &second.end) {
            // How much a run had printed when its cycle was found is an accident.
            (End::Diverges(_), End::Diverges(_)) => true,
            _ if first.output != second.output => false,
            (End::Stuck(_), End::Stuck(_)) => true,
            (End::Error(one), End::Error(other)) => one.message == other.message,
            (End::Done, End::Done) => {
                let stores_agree = match (self.visible_store(first), self.visible_store(second)) {
                    (Some(one), Some(other)) => one.len() == other.len() && within(one, other),
                    (one, other) => one.is_none() && other.is_none(),
                };
                alike(first.term.as_ref(), second.term.as_ref()) && stores_agree
            }
            _ => false,
        }
    }

    /// The final store, unless all of it was allocated by the run and the result leads to none of it.
    fn visible_store<'r>(&self, run: &'r Run) -> Option<&'r Map> {
        let grammar = &self.language.grammar;
        let (_, store) = grammar.map_sort(MapKind::Store)?;
        let is_private = grammar.sort(store.key).kind == SortKind::Address
            && self.request.store.is_none()
            && !run.term.as_ref().is_some_and(holds_address);
        run.store.as_ref().filter(|store| !is_private && !store.is_empty())
    }

    /// What two programs with these outcomes both do.
    fn likeness(&self, runs: &[Run]) -> String {
        match runs {
            [run] => format!("each {}", self.behaviour(run)),
            _ => format!("they have the same {} outcomes", runs.len()),
        }
    }

    /// How a run ends, in words that follow its program's name.
    fn behaviour(&self, run: &Run) -> String {
        let grammar = &self.language.grammar;
        let store = self.visible_store(run).map(|store| grammar.print(&Term::Map(store.clone())));
        let end = match (&run.end, &run.term, store) {
            (End::Diverges(_), ..) => "diverges".to_owned(),
            (End::Error(raised), ..) => format!("ends with the error \"{}\"", raised.message),
            (End::Stuck(_) | End::Limit(_), ..) => "gets stuck".to_owned(),
            (End::Done, Some(value), Some(store)) => format!("gives `{}` and ends in {store}", grammar.print(value)),
            (End::Done, Some(value), None) => format!("gives `{}`", grammar.print(value)),
            (End::Done, None, Some(store)) => format!("ends in {store}"),
            (End::Done, None, None) => "ends".to_owned(),
        };
        if run.output.is_empty() { end } else { format!("prints {} and {end}", self.items(&run.output)) }
    }

    fn items(&self, terms: &[Term]) -> String {
        const MOST: usize = 12;
        let shown = terms.iter().take(MOST).map(|term| self.language.grammar.print(term));
        format!("`{}`", shown.chain((terms.len() > MOST).then(|| "…".to_owned())).collect::<Vec<_>>().join(" "))
    }

    fn describe_start(&self, Situation { store, input, .. }: &Situation) -> String {
        let store = (!store.is_empty()).then(|| self.language.grammar.print(&Term::Map(store.clone())));
        let input = (!input.is_empty()).then(|| format!("the input {}", self.items(input)));
        store.into_iter().chain(input).collect::<Vec<_>>().join(" and ")
    }

    /// The words that open a verdict on one start. An empty start needs none.
    fn preamble(&self, start: &Situation) -> String {
        let start = self.describe_start(start);
        if start.is_empty() { start } else { format!("from {start}, ") }
    }

    fn refute(&mut self, start: &Situation, difference: &str) -> Asked<Stop> {
        self.report.witness = (!start.store.is_empty()).then(|| self.bindings(&start.store)).transpose()?;
        let message = self.preamble(start) + difference;
        Ok(Stop::new(Status::Refuted, Fault::new(message)))
    }
}

impl Pair<'_> {
    /// A run has only what the one before it left, but the user set the whole.
    fn blame(&self, limit: Limit) -> Limit {
        if let Limit::Fuel(_) = limit { Limit::Fuel(self.fuel) } else { limit }
    }
}

/// Whether an address stands anywhere in the term, be it in the environment of a closure.
fn holds_address(term: &Term) -> bool {
    let (mut pending, mut met) = (vec![term], FxHashSet::default());
    while let Some(term) = pending.pop() {
        if matches!(term, Term::Address(..)) {
            return true;
        }
        if met.insert(term.identity()) {
            pending.extend(term.parts());
        }
    }
    false
}

fn is_error(run: &Run) -> bool {
    matches!(run.end, End::Error(_))
}

fn named(mut stop: Stop, name: &str) -> Stop {
    if let Some(place) = &mut stop.1.place {
        place.file = Some(name.to_owned());
    }
    stop
}
