//! The commands on a logic program: its answers, their derivations, and its immediate consequences.

use rustc_hash::FxHashMap;

use super::denote::raised;
use super::stop::{Asked, Stop, place};
use super::unify::Paper;
use super::{Command, Layout, Library, Request};
use crate::chapter::LOGIC;
use crate::interpreters::logic::{self, Answer, Consequences, Goal, Program, Resolution, Search, SpareNames};
use crate::interpreters::unify::{TermId, Terms};
use crate::limits::{Budget, Limit, Watch};
use crate::report::{Bindings, Derivation, Fault, GoalLine, Inference, Report, Status, Table};
use crate::syntax::position;

/// A unit is one visit to a term or an equation, or one byte of an answer.
pub const DEFAULT_FUEL: u64 = 10_000_000;

/// Each warning is placed by a walk over the text, so their number is bounded.
const MOST_WARNINGS: usize = 20;

/// How many approximants are shown when the search for their limit is given up.
const FIRST_APPROXIMANTS: usize = 4;

/// One request about a logic program.
struct Inquiry<'a> {
    request: &'a Request,
    terms: Terms,
    budget: Budget,
    paper: Paper,
    report: Report,
}

impl Library {
    /// Whether `name` means Horn clauses. A chapter may give that name to a language of its own.
    pub(crate) fn is_logic(&self, name: &str) -> bool {
        name == LOGIC && !self.has_language(LOGIC)
    }
}

pub fn answer(request: &Request, watch: Option<Watch>) -> Report {
    let mut inquiry = Inquiry {
        request,
        terms: Terms::default(),
        budget: Budget::new(request.limits, DEFAULT_FUEL, watch),
        paper: Paper::new(request.limits.output),
        report: Report { language: Some(LOGIC.to_owned()), layout: request.show, ..Report::default() },
    };
    match inquiry.ask() {
        Ok(()) => inquiry.report,
        Err(stop) => stop.end(inquiry.report),
    }
}

/// Refuses a command or a flag that means nothing here.
fn check(request: &Request) -> Asked<()> {
    if !matches!(request.command, Command::Parse | Command::Run | Command::Derive | Command::Denote) {
        return Err(Stop::usage(
            "`logic` answers `run`, `derive`, `denote` and `parse`; for its steps, try `derive --show goals`",
        ));
    }
    if request.show == Some(Layout::Equations) || request.show.is_some() && request.command != Command::Derive {
        return Err(Stop::usage("in `logic`, --show goes with `derive`, and is `tree`, `outline`, `list` or `goals`"));
    }
    let flags =
        [("store", &request.store), ("input", &request.input), ("as", &request.sort), ("table", &request.table)];
    match flags.iter().find(|(_, value)| value.is_some()) {
        Some((flag, _)) => Err(Stop::usage(format!("--{flag} has no meaning in `logic`"))),
        None => Ok(()),
    }
}

impl Inquiry<'_> {
    fn ask(&mut self) -> Asked<()> {
        let request = self.request;
        check(request)?;
        let [text] = &request.programs[..] else { return Err(Stop::usage("this command reads one program")) };
        let program = logic::read(text, request.vars.as_deref(), &mut self.terms, &self.budget)
            .map_err(|error| Stop::syntax(*error, text, None))?;
        for (span, message) in program.warnings.iter().take(MOST_WARNINGS) {
            let (line, column, _) = position(text, span.start);
            self.report.warnings.push(format!("{line}:{column}: {message}"));
        }
        match (request.command, &program.goal) {
            (Command::Parse, _) => Ok(self.parse(&program)?),
            (Command::Denote, _) => self.denote(&program),
            (_, Some(goal)) => self.solve(&program, goal, text),
            (_, None) => Err(Stop::usage("this program has no goal; end it with one, such as `?- sum(x, y, s(0)).`")),
        }
    }

    fn parse(&mut self, program: &Program) -> Result<(), Limit> {
        let mut lines = Vec::new();
        for clause in &program.clauses {
            let (head, body) = (self.paper.term(&self.terms, clause.head)?, self.print_all(&clause.body)?.join(", "));
            lines.push(if body.is_empty() { format!("{head}.") } else { format!("{head} :- {body}.") });
        }
        if let Some(goal) = &program.goal {
            lines.push(format!("?- {}.", self.print_all(&goal.atoms)?.join(", ")));
        }
        self.report.term = Some(lines.join("\n"));
        Ok(())
    }

    fn solve(&mut self, program: &Program, goal: &Goal, text: &str) -> Asked<()> {
        self.report.answers = Some(Vec::new());
        let mut search = Search::new(&mut self.terms, &program.clauses, goal, &mut self.budget)?;
        let Some(first) = search.next(&mut self.terms, &mut self.budget)? else {
            let mut fault = Fault { place: Some(place(text, goal.span)), ..Fault::new("the goal has no derivation") };
            if let Some(atom) = search.dead_end.and_then(|atom| self.print_named(&[atom], &[]).ok()) {
                fault.notes.push(format!("one attempt ends at `{}`, which unifies with no clause's head", atom[0]));
            }
            return Err(Stop::new(Status::Refuted, fault));
        };
        self.record(goal, &first)?;
        if self.request.command == Command::Derive {
            let clauses = search.clauses_used(&first, &mut self.budget)?;
            let steps = logic::resolve(&mut self.terms, goal, &clauses, &mut self.budget)?;
            if self.request.show == Some(Layout::Goals) {
                self.report.goals = Some(self.goal_lines(goal, &steps)?);
            } else {
                self.report.derivation = Some(self.tree(goal, &steps)?);
            }
        }
        while self.request.all
            && let Some(answer) = search.next(&mut self.terms, &mut self.budget)?
        {
            self.record(goal, &answer)?;
        }
        Ok(())
    }

    fn record(&mut self, goal: &Goal, answer: &Answer) -> Result<(), Limit> {
        let images = self.print_named(&answer.images, &goal.variables)?;
        let names = self.print_all(&goal.variables)?;
        self.report.answers.get_or_insert_default().push(Bindings(names.into_iter().zip(images).collect()));
        Ok(())
    }

    fn print_all(&mut self, terms: &[TermId]) -> Result<Vec<String>, Limit> {
        terms.iter().map(|&term| self.paper.term(&self.terms, term)).collect()
    }

    /// Prints terms of the search. Where one is a lone variable, that is called as its counterpart in `owners` is.
    fn print_named(&mut self, terms: &[TermId], owners: &[TermId]) -> Result<Vec<String>, Limit> {
        let names: Vec<_> = owners.iter().map(|&owner| self.terms.print(owner)).collect();
        let mut spare = SpareNames::besides(names.iter().map(String::as_str));
        let owner_of: FxHashMap<_, _> = terms.iter().zip(owners).collect();
        let mut renaming = Vec::new();
        for variable in self.terms.variables(terms.iter().copied()) {
            let owner = owner_of.get(&variable).map(|&&owner| owner);
            renaming.push((variable, owner.unwrap_or_else(|| self.terms.variable(&spare.next_name()))));
        }
        let mut terms = terms.to_vec();
        self.terms.substitute(&mut terms, &renaming, &mut self.budget)?;
        let printed = self.print_all(&terms)?;
        // Answers that grow for ever are cheap to find, and would otherwise fill the output limit.
        self.budget.spend(printed.iter().map(|text| text.len() as u64).sum())?;
        Ok(printed)
    }

    fn goal_lines(&mut self, goal: &Goal, steps: &[Resolution]) -> Result<Vec<GoalLine>, Limit> {
        let mut lines = vec![GoalLine { goals: self.print_all(&goal.atoms)?, ..GoalLine::default() }];
        for step in steps {
            let (variables, images): (Vec<_>, Vec<_>) = step.unifier.iter().copied().unzip();
            lines.push(GoalLine {
                arrow: "↖".to_owned(),
                rule: Some(step.clause.name.clone()),
                unifier: Bindings(self.print_all(&variables)?.into_iter().zip(self.print_all(&images)?).collect()),
                goals: self.print_all(&step.goal)?,
                ..GoalLine::default()
            });
        }
        Ok(lines)
    }

    /// The steps come in the order of a tree's nodes. A goal of several atoms gets a root above their trees.
    fn tree(&mut self, goal: &Goal, steps: &[Resolution]) -> Result<Derivation, Limit> {
        let mut nodes = Vec::new();
        if goal.atoms.len() > 1 {
            let atoms: Vec<_> = steps.iter().filter(|step| step.parent.is_none()).map(|step| step.conclusion).collect();
            let conclusion = self.print_all(&atoms)?.join(", ");
            nodes.push(Inference { rule: "goal".to_owned(), conclusion, ..Inference::default() });
        }
        let roots = nodes.len();
        for step in steps {
            let conclusion = self.paper.term(&self.terms, step.conclusion)?;
            let mut node = Inference { rule: step.clause.name.clone(), conclusion, ..Inference::default() };
            if let Some(parent) = step.parent.map(|parent| roots + parent).or(roots.checked_sub(1)) {
                let own = nodes.len();
                node.depth = nodes[parent].depth + 1;
                nodes[parent].premises.push(own);
            }
            nodes.push(node);
        }
        Ok(Derivation { nodes })
    }

    /// A row for each approximant, until the one that is asked for or else the fixed point.
    fn denote(&mut self, program: &Program) -> Asked<()> {
        let mut rows = Vec::new();
        let found = self.approximate(program, &mut rows);
        if found.is_err() && self.request.approx.is_none() {
            rows.truncate(FIRST_APPROXIMANTS);
            self.report.summary = Some("no fixed point was reached; --approx N stops at an approximant".to_owned());
        }
        if !rows.is_empty() {
            let header = ["set", "size", "new atoms"].map(str::to_owned).to_vec();
            self.report.table = Some(Table { header, rows });
        }
        self.report.value = Some(format!("{{{}}}", found?.join(", ")));
        Ok(())
    }

    /// The atoms of the last approximant.
    fn approximate(&mut self, program: &Program, rows: &mut Vec<Vec<String>>) -> Result<Vec<String>, Limit> {
        let name = |n: u64| format!("R̂{}(∅)", raised(n));
        let (mut consequences, mut all) = (Consequences::new(&program.clauses), Vec::new());
        for n in 1..=self.request.approx.unwrap_or(u64::MAX) {
            let mut added = Vec::new();
            for atom in consequences.next(&mut self.terms, &mut self.budget)? {
                added.extend(self.print_named(&[atom], &[])?);
            }
            if added.is_empty() {
                self.report.summary = Some(format!("{} = {}, so it is the least fixed point", name(n - 1), name(n)));
                break;
            }
            rows.push(vec![name(n), (all.len() + added.len()).to_string(), added.join(", ")]);
            all.extend(added);
        }
        Ok(all)
    }
}
