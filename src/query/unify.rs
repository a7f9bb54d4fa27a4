//! The `unify` command, and a run of the algorithm as report data.

use super::Request;
use super::stop::{Asked, Stop, place};
use crate::interpreters::unify::{self, Equation, Shape, Solver, Step, TermId, Terms};
use crate::limits::{Budget, Limit, Watch};
use crate::report::{self, Bindings, Fault, Report, Status, Unification, UnificationStep};

/// A unit is one visit to a term or an equation.
pub const DEFAULT_FUEL: u64 = 30_000_000;

/// A finished run of the algorithm.
pub struct Solved {
    /// The equations, each step and the unifier, printed.
    pub shown: Unification,
    /// Each changed variable with its image, or the step that failed. [`clash`] explains that step.
    pub unifier: Result<Vec<Equation>, Step>,
}

pub fn answer(request: &Request, watch: Option<Watch>) -> Report {
    read_and_solve(request, watch).unwrap_or_else(|stop| stop.end(Report::default()))
}

fn read_and_solve(request: &Request, watch: Option<Watch>) -> Asked<Report> {
    let [text] = &request.programs[..] else { return Err(Stop::usage("`unify` reads one set of equations")) };
    let mut budget = Budget::new(request.limits, DEFAULT_FUEL, watch);
    let problem = unify::read(text, request.vars.as_deref(), &budget).map_err(|error| Stop::syntax(*error, text, None));
    let unify::Problem { mut terms, equations, spans, warnings } = problem?;
    let Solved { shown, unifier } = solve(&mut terms, &equations, &mut budget)?;
    let report = Report { unification: Some(shown), warnings, ..Report::default() };
    let Err(step) = unifier else { return Ok(report) };
    let fault = Fault { place: Some(place(text, spans[step.source])), ..clash(&terms, step) };
    Ok(Stop::new(Status::NoUnifier, fault).end(report))
}

/// Solves `equations`, and prints the set after each rule.
pub fn solve(terms: &mut Terms, equations: &[Equation], budget: &mut Budget) -> Result<Solved, Limit> {
    let mut paper = Paper::new(budget.limits.output);
    let variables = terms.variables(equations.iter().flat_map(|&(left, right)| [left, right]));
    let mut shown = Unification {
        variables: variables.iter().map(|&variable| terms.print(variable)).collect(),
        ..Unification::default()
    };
    for &equation in equations {
        shown.equations.push(report::Equation { equation: paper.equation(terms, equation)?, from: None });
    }
    let mut solver = Solver::new(equations);
    while let Some(step) = solver.step(terms, budget)? {
        let (rule, on) = (step.rule.name().to_owned(), paper.equation(terms, step.on)?);
        if step.rule.fails() {
            shown.steps.push(UnificationStep { rule, on, equations: None });
            return Ok(Solved { shown, unifier: Err(step) });
        }
        let set = solver.equations().map(|equation| paper.equation(terms, equation)).collect::<Result<_, _>>()?;
        shown.steps.push(UnificationStep { rule, on, equations: Some(set) });
    }
    let images = solver.equations().map(|(variable, image)| Ok((terms.print(variable), paper.term(terms, image)?)));
    shown.mgu = Some(Bindings(images.collect::<Result<_, _>>()?));
    Ok(Solved { shown, unifier: Ok(solver.equations().collect()) })
}

/// Why a step of conflict or occur-check leaves no unifier.
pub fn clash(terms: &Terms, Step { rule, on: (left, right), .. }: Step) -> Fault {
    let reason = match (terms.shape(left), terms.shape(right)) {
        (Shape::Apply(f, ts), Shape::Apply(g, us)) if f == g => {
            format!("the number of arguments of `{f}` is {} on the left and {} on the right", ts.len(), us.len())
        }
        (Shape::Apply(f, _), Shape::Apply(g, _)) => format!("`{f}` and `{g}` are different symbols"),
        (Shape::Variable(x), _) | (_, Shape::Variable(x)) => format!("`{x}` occurs in the term that it should equal"),
    };
    let rule = rule.name();
    let message = format!("{rule} fails on `{} ≟ {}`: {reason}", terms.print(left), terms.print(right));
    Fault { rule: Some(rule.to_owned()), ..Fault::new(message) }
}

/// Counts what is printed, so that a term too long for the output is never written out.
pub struct Paper {
    used: usize,
    limit: usize,
}

impl Paper {
    /// What stands around a term: ` ≟ ` or a comma, and in JSON a quote.
    const MARGIN: usize = 4;

    pub fn new(limit: usize) -> Self {
        Paper { used: 0, limit }
    }

    pub fn term(&mut self, terms: &Terms, term: TermId) -> Result<String, Limit> {
        self.used = self.used.saturating_add(terms.length(term)).saturating_add(Self::MARGIN);
        if self.used > self.limit { Err(Limit::Output(self.limit)) } else { Ok(terms.print(term)) }
    }

    fn equation(&mut self, terms: &Terms, (left, right): Equation) -> Result<String, Limit> {
        Ok(format!("{} ≟ {}", self.term(terms, left)?, self.term(terms, right)?))
    }
}
