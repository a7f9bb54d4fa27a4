//! Typesets a command with its answer, and in an exercise the questions that the reader is asked first.

use serde_json::Value;

use crate::chapter::{Kind, LOGIC};
use crate::query::{BUILT, KINDS, Library, Marker, Posed, Request};
use crate::render::Format;
use crate::render::html::{Typesetter, each, element, escape, sentence, unless_empty};
use crate::report::Problem;

/// One `---` section of an example.
pub struct Panel<'a> {
    /// What follows the dashes.
    pub command: &'a str,
    pub request: &'a Request,
    pub export: Option<Format>,
    /// The typeset answer.
    pub answer: String,
    /// Whether the answer shows a derivation.
    pub has_derivation: bool,
    /// What is asked of the reader, if this is part of an exercise.
    pub questions: Option<&'a [Posed]>,
}

impl Panel<'_> {
    pub fn html(&self) -> String {
        let (name, flags) = self.command.split_once(' ').unwrap_or((self.command, ""));
        let asked = format!("<samp class=\"rb-command\"><b>{}</b> <span>{}</span></samp>", escape(name), escape(flags));
        let (asked, answer) = (element("div", "rb-asked", &asked), &self.answer);
        let folded =
            |title, body: &str| element("details", "rb-solution", &format!("<summary>{title}</summary>{body}"));
        let content = match self.questions {
            None => asked + answer,
            // What `prove` says of a skeleton is no part of the solution.
            Some([proof]) if let (Kind::Proof, Some(solution)) = (&proof.question.kind, &proof.solution) => {
                let start = each(&self.request.programs, |text| format!(" data-start=\"{}\" data-work", escape(text)));
                let task = task(proof).replacen(" data-kind", &format!("{start} data-kind"), 1);
                let solution = element("pre", "rb-program", &escape(solution)) + &element("div", "rb-answer", "");
                asked + &task + &folded("Solution", &solution)
            }
            Some([]) => folded("Worked answer", &(asked + answer)),
            Some(questions) => asked + &each(questions, task) + &folded("Solution", &(each(questions, key) + answer)),
        };
        let format = each(self.export, |format| format!(" data-format=\"{}\"", format!("{format:?}").to_lowercase()));
        let has_more = self.questions.is_some_and(|own| !own.is_empty()) && KINDS.contains(&self.request.command);
        let (request, more) = (escape(&brief(self.request)), if has_more { " data-practice" } else { "" });
        let is_built = self.request.language.as_deref() != Some(LOGIC) && BUILT.contains(&self.request.command);
        let builds = if is_built && self.has_derivation && self.questions.is_none() { " data-builds" } else { "" };
        format!("<div class=\"rb-question\" data-request=\"{request}\"{format}{more}{builds}>{content}</div>")
    }
}

/// A problem from `practice` as an exercise. `request` poses it.
pub fn fresh(library: &Library, typesetter: Typesetter, request: &Request, problem: &Problem) -> String {
    let marker = Marker::knowing(library, request, problem.answer.clone());
    let questions = Vec::from_iter(marker.usual().and_then(|question| marker.pose(question).ok()));
    let name = serde_json::to_value(request.command).unwrap_or_default();
    let flags = each(&problem.flags, |word| if word.contains(' ') { format!(" '{word}'") } else { format!(" {word}") });
    let panel = Panel {
        command: &format!("{}{flags}", name.as_str().unwrap_or_default()),
        request,
        export: None,
        answer: element("div", "rb-answer", &each(problem.key(), |report| typesetter.report(report))),
        has_derivation: false,
        questions: Some(&questions),
    };
    let language = each(&request.language, |name| format!(" {}", element("span", "rb-language", &escape(name))));
    let head = element("div", "rb-head", &(element("span", "rb-number", "Practice") + &language));
    let program = element("pre", "rb-program", &typesetter.program(&problem.program));
    element("div", "rb-example rb-exercise", &(head + &program + &panel.html()))
}

/// A question as it is printed. A script adds its field.
fn task(Posed { question, label, expects, choices, .. }: &Posed) -> String {
    let choices = each(choices, |choice| format!("<li data-choice=\"{}\">{}</li>", escape(choice), sentence(choice)));
    let form = match unless_empty(&choices, |choices| element("ul", "rb-choices", choices)) {
        none if none.is_empty() => element("p", "rb-hint", &format!("Give {}.", sentence(expects))),
        choices => choices,
    };
    format!(
        "<div class=\"rb-task\" data-kind=\"{}\" data-question=\"{}\"{}{}>{}{form}</div>",
        escape(&question.kind.name()),
        escape(&question.text),
        if question.kind.is_work() { " data-work" } else { "" },
        if question.kind.is_stated() { " data-stated" } else { "" },
        element("p", "rb-label", &sentence(label)),
    )
}

/// The solution of a question whose answer cannot be read off the command's.
fn key(Posed { question, label, solution, .. }: &Posed) -> String {
    let is_apart = question.kind.is_stated() || matches!(question.kind, Kind::Cells | Kind::Steps | Kind::Uses(_));
    each(solution.iter().filter(|_| is_apart), |solution| {
        element("p", "rb-key", &format!("{} <strong>{}</strong>", sentence(label), sentence(solution)))
    })
}

/// The request as JSON, with its command and whatever else is not as by default.
pub fn brief(request: &Request) -> String {
    let json = |request: &Request| serde_json::to_value(request).unwrap_or_default();
    let (mut value, mut usual) = (json(request), json(&Request::default()));
    usual["command"] = Value::Null;
    drop_usual(&mut value, &usual);
    value.to_string()
}

fn drop_usual(value: &mut Value, usual: &Value) {
    let Value::Object(fields) = value else { return };
    fields.retain(|key, field| *field != usual[key]);
    for (key, field) in fields {
        drop_usual(field, &usual[key]);
        // A size that the browser's 32 bits cannot hold means no limit there either.
        if usual[key].is_u64() && field.as_u64() > Some(u32::MAX.into()) {
            *field = (u32::MAX >> 1).into();
        }
    }
}
