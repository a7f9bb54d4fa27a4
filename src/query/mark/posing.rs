//! What a page shows of a question: its words, its buttons and its solution.

use super::{Marker, unknowns};
use crate::chapter::{Kind, Question};
use crate::query::stop::{Asked, Stop};
use crate::query::{Command, Layout};
use crate::report::{Bindings, Status};

/// A question, ready to show.
#[derive(Clone, Debug)]
pub struct Posed {
    pub question: Question,
    pub label: String,
    /// The form of an answer, in words.
    pub expects: &'static str,
    /// If there are any, the answer is one of them.
    pub choices: Vec<String>,
    /// A right answer, unless that is the working which the report holds.
    pub solution: Option<String>,
}

/// How a run can end, as [`super::Word`] reads it. The last is offered only where there are types.
const OUTCOMES: [(&str, &[Status]); 5] = [
    ("It ends normally", &[Status::Ok]),
    ("It gets stuck", &[Status::Stuck]),
    ("It stops with an error", &[Status::RuntimeError]),
    ("It runs for ever", &[Status::Diverges, Status::Bottom]),
    ("It is ill typed", &[Status::TypeError]),
];

pub fn expects(kind: &Kind) -> &'static str {
    match kind {
        Kind::Value => "a value, or one of `stuck`, `error` and `runs for ever`",
        Kind::Store => "a store such as `{x = 1, y = 2}`, or one of `stuck`, `error` and `runs for ever`",
        Kind::Output => "what is printed, in order, or `none`",
        Kind::Type => "a type, or `none`",
        Kind::Term | Kind::TidyTerm => "a term",
        Kind::Subterm => "a part of the program",
        Kind::Variables => "a set such as `{x, y}`, or `none`",
        Kind::Unifier => "a substitution such as `{x = a, y = g(a)}`, or `none`",
        Kind::Unknowns => "a term for each unknown, as in `n = 1, T = int`, or `none`",
        Kind::Answers => "an answer such as `x = 0, y = s(0)`, with `;` between several, or `none`",
        Kind::Atoms => "a set of atoms such as `{p, q(a)}`",
        Kind::Rule => "the name of a rule",
        Kind::Line => "the number of a line, or `none`",
        Kind::Trace => "a line `-> …  [RULE, RULE]` for each step",
        Kind::Derivation => "a line `JUDGEMENT  (RULE)`, with each premise indented below it",
        Kind::Goals => "the goal, then a line `<- GOAL, GOAL  (RULE)` for each step, with `[]` for no goal",
        Kind::Cells | Kind::Steps | Kind::Uses(_) | Kind::Number => "a number",
        Kind::Proof => "a proof, in which each line is a fact and its reason",
        Kind::Verdict => "yes or no",
        Kind::Theorem => "the name of a theorem",
        Kind::Outcome | Kind::Choice => "one of the choices",
    }
}

impl Marker<'_> {
    /// What an exercise asks if it declares nothing.
    pub fn usual(&self) -> Option<Question> {
        let is_drawn = matches!(self.request.show, Some(Layout::Tree | Layout::Outline | Layout::List));
        let kind = match self.request.command {
            _ if self.kind_in_logic().is_some() => self.kind_in_logic()?,
            Command::Steps => Kind::Trace,
            Command::Derive if self.request.show.is_none() => Kind::Derivation,
            _ if is_drawn => Kind::Derivation,
            _ => self.kind_of_result()?,
        };
        Some(Question::of(kind))
    }

    /// What the command gives, apart from its working.
    pub(super) fn kind_of_result(&self) -> Option<Kind> {
        Some(match self.request.command {
            _ if self.kind_in_logic().is_some() => self.kind_in_logic()?,
            _ if self.request.all => return None,
            Command::Ask if self.has_unknowns() => Kind::Unknowns,
            Command::Ask => Kind::Verdict,
            Command::Run if self.language.is_none() => Kind::Verdict,
            Command::Parse | Command::Subst => Kind::Term,
            Command::Type if self.request.is.is_none() => Kind::Type,
            Command::Type | Command::Canonical | Command::Equiv => Kind::Verdict,
            Command::Run | Command::Steps | Command::Derive | Command::Denote => {
                if self.session().ok()?.value_sort().is_some() { Kind::Value } else { Kind::Store }
            }
            Command::Unify => Kind::Unifier,
            Command::Fv => Kind::Variables,
            Command::Check => Kind::Line,
            Command::Theorems => Kind::Theorem,
            _ => return None,
        })
    }

    /// Whether the request's judgement has unknowns that an answer can tell apart.
    fn has_unknowns(&self) -> bool {
        let names = unknowns::names(self.judgement());
        names.len() == 1 || !names.is_empty() && !names.contains(&"")
    }

    /// Fails if the request gives nothing of the kind that is asked.
    pub fn pose(&self, question: Question) -> Result<Posed, String> {
        let solution = self.solution(&question).map_err(|stop| stop.into_fault().message)?;
        let label = question.label.clone().unwrap_or_else(|| self.label(&question.kind));
        Ok(Posed { label, expects: expects(&question.kind), choices: self.choices(&question), solution, question })
    }

    fn label(&self, kind: &Kind) -> String {
        let label = match (kind, self.request.command) {
            (Kind::Value, _) => "What is its value?",
            (Kind::Store, _) => "What is the final store?",
            (Kind::Output, _) => "What does it print?",
            (Kind::Outcome, _) => "What becomes of the run?",
            (Kind::Type, _) => "What is its type?",
            (Kind::Term, Command::Subst) => "What does the substitution give?",
            (Kind::Term, _) if self.request.parens => "Write it with all its parentheses.",
            (Kind::Term, _) => "How is it read?",
            (Kind::TidyTerm, _) => "Write it with as few parentheses as you can.",
            (Kind::Variables, _) => "Which variables are free in it?",
            (Kind::Unifier, _) => "What is the most general unifier?",
            (Kind::Unknowns, _) => "For which values of the unknowns does it hold?",
            (Kind::Answers, _) if self.request.all => "Give every answer to the goal.",
            (Kind::Answers, _) => "Give an answer to the goal.",
            (Kind::Atoms, _) => "Which atoms are in the set?",
            (Kind::Verdict, Command::Run | Command::Derive) if self.language.is_none() => "Has the goal an answer?",
            (Kind::Verdict, Command::Parse) => "Is it a program of the language?",
            (Kind::Verdict, Command::Type) if self.request.is.is_some() => "Does it have this type?",
            (Kind::Verdict, Command::Type) => "Does it have a type?",
            (Kind::Verdict, Command::Run | Command::Steps | Command::Derive) => "Does it end normally?",
            (Kind::Verdict, Command::Denote) => "Is the denotation defined here?",
            (Kind::Verdict, Command::Unify) => "Is there a unifier?",
            (Kind::Verdict, Command::Canonical) => "Is it a canonical form?",
            (Kind::Verdict, Command::Equiv) => "Are the two equivalent?",
            (Kind::Verdict, Command::Check) => "Does it follow the rules?",
            (Kind::Verdict, _) => "Does it hold?",
            (Kind::Rule, _) => "Which rule fails?",
            (Kind::Subterm, _) => "At which subterm?",
            (Kind::Line, _) => "Which is the first wrong line?",
            (Kind::Theorem, _) => "Which theorem fails?",
            (Kind::Trace, _) => "Write its steps.",
            (Kind::Derivation, _) => "Write its derivation.",
            (Kind::Goals, _) => "Write its goal-oriented derivation.",
            (Kind::Proof, _) => "Complete the proof.",
            (Kind::Cells, _) => "How many cells does the final store have?",
            (Kind::Steps, _) => "How many steps does it take?",
            (Kind::Uses(rule), _) => return format!("How many times is {rule} used?"),
            (Kind::Number | Kind::Choice, _) => "",
        };
        label.to_owned()
    }

    fn choices(&self, question: &Question) -> Vec<String> {
        match question.kind {
            Kind::Verdict => vec!["Yes".to_owned(), "No".to_owned()],
            Kind::Outcome => {
                let has_types = self.truth.ty.is_some() || self.truth.status == Status::TypeError;
                let offered = &OUTCOMES[..OUTCOMES.len() - usize::from(!has_types)];
                offered.iter().map(|(words, _)| (*words).to_owned()).collect()
            }
            Kind::Theorem => self.truth.theorems.iter().flatten().map(|theorem| theorem.name.clone()).collect(),
            Kind::Choice => question.replies.iter().map(|reply| reply.text.clone()).collect(),
            _ => Vec::new(),
        }
    }

    fn solution(&self, question: &Question) -> Asked<Option<String>> {
        let (truth, kind) = (&self.truth, &question.kind);
        let listed = |items: &[String], between| if items.is_empty() { "none".to_owned() } else { items.join(between) };
        let solution = match kind {
            Kind::Number | Kind::Choice | Kind::Proof => {
                question.replies.iter().find(|reply| reply.is_right).map(|reply| reply.text.clone())
            }
            Kind::Trace | Kind::Derivation | Kind::Goals if self.has_working(kind) => return Ok(None),
            Kind::Verdict if truth.status == Status::Limit => None,
            Kind::Verdict => Some(if truth.status.exit_code() == 0 { "Yes" } else { "No" }.to_owned()),
            Kind::Outcome => {
                let outcome = OUTCOMES.iter().find(|(_, statuses)| statuses.contains(&truth.status));
                outcome.map(|(words, _)| (*words).to_owned())
            }
            Kind::Output => Some(listed(&truth.output, " ")),
            Kind::Rule => truth.error.as_ref().and_then(|fault| fault.rule.clone()),
            Kind::Subterm => super::terms::blamed(self.request, truth).map(str::to_owned),
            Kind::Line if self.request.command != Command::Check => None,
            Kind::Line => Some(self.wrong_lines().first().map_or("none".to_owned(), usize::to_string)),
            Kind::Theorem => {
                let failing = truth.theorems.iter().flatten().find(|theorem| theorem.status == Status::Refuted);
                failing.map(|theorem| theorem.name.clone())
            }
            Kind::Cells | Kind::Steps | Kind::Uses(_) => Some(self.count(kind)?.to_string()),
            Kind::Answers | Kind::Atoms if self.kind_in_logic().as_ref() != Some(kind) => None,
            Kind::Answers if truth.status == Status::Refuted => Some("none".to_owned()),
            Kind::Answers => (truth.status == Status::Ok).then(|| super::logic::listed_answers(truth)),
            Kind::Atoms => truth.value.clone(),
            Kind::Unknowns if self.request.command != Command::Ask || !self.has_unknowns() => None,
            Kind::Unknowns => Some(match truth.answers.iter().flatten().next() {
                Some(Bindings(found)) if found.len() == 1 => found[0].1.clone(),
                Some(found) => found.pairs(" = ").join(", "),
                None => "none".to_owned(),
            }),
            Kind::Type if truth.ty.is_some() => truth.ty.clone(),
            _ if truth.status != Status::Ok => Some(truth.status.name().to_owned()),
            Kind::Value => truth.value.clone(),
            Kind::Store => truth.store.as_ref().map(Bindings::as_store),
            Kind::Term | Kind::TidyTerm => truth.term.clone(),
            Kind::Variables => truth.free.as_ref().map(|names| listed(names, ", ")),
            Kind::Unifier => truth.unification.as_ref().and_then(|own| own.mgu.as_ref()).map(Bindings::as_store),
            Kind::Type | Kind::Trace | Kind::Derivation | Kind::Goals => None,
        };
        solution.map(Some).ok_or_else(|| Stop::usage("the command above it gives no answer of this kind"))
    }
}
