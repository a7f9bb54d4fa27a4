//! Typesets an example: its program, then each command with its answer.

use serde_json::Value;

use super::answers::Answer;
use super::edition::{Edition, Page};
use crate::chapter::Section;
use crate::query::{Command, Layout, Request};
use crate::render::html::{each, element, escape, unless_empty};
use crate::report::{Report, Status};

impl Edition {
    pub fn example(&self, page: &Page, index: usize) -> String {
        let example = &page.chapter.examples[index];
        let id = escape(&page.example_anchor(index));
        let (class, noun) =
            if example.exercise { ("rb-example rb-exercise", "Problem") } else { ("rb-example", "Example") };
        let number = format!("<a class=\"rb-number\" href=\"#{id}\">{noun} {}{}</a>", page.number, index + 1);
        let head =
            element("div", "rb-head", &format!("{number} {}", element("span", "rb-language", &example.language)));
        let program = self.typeset(page, &example.language, |typesetter| typesetter.program(&example.program));
        let program = unless_empty(&program, |program| element("pre", "rb-program", program));
        let sections = each(example.sections.iter().zip(&page.answers[index]), |(section, answer)| {
            let is_said = page.answers[index].iter().any(|other| says_result_of(&other.report, &answer.report));
            self.section(page, section, answer, example.exercise, is_said)
        });
        format!("<div class=\"{class}\" id=\"{id}\"{}>{head}{program}{sections}</div>", self.playground_attribute(page))
    }

    fn section(&self, page: &Page, section: &Section, answer: &Answer, exercise: bool, is_said: bool) -> String {
        let Answer { request, report, export, .. } = answer;
        let content = match export {
            Some((_, text)) => element("pre", "rb-export", &escape(text)),
            None => self.typeset(page, request.language.as_deref().unwrap_or_default(), |it| it.report(report)),
        };
        let mut body = element("div", if is_said { "rb-answer rb-working" } else { "rb-answer" }, &content);
        let (name, flags) = section.command.split_once(' ').unwrap_or((&section.command, ""));
        let mut asked =
            format!("<samp class=\"rb-command\"><b>{}</b> <span>{}</span></samp>", escape(name), escape(flags));
        if exercise {
            body = element("details", "rb-solution", &format!("<summary>Solution</summary>{body}"));
            asked = format!("{} {asked}", element("span", "rb-task", task(request)));
        }
        let format = each(export, |(format, _)| format!(" data-format=\"{}\"", format!("{format:?}").to_lowercase()));
        let request = escape(&brief(request));
        format!(
            "<div class=\"rb-question\" data-request=\"{request}\"{format}>{}{body}</div>",
            element("div", "rb-asked", &asked)
        )
    }
}

/// Whether `plain` states the result that `worked` ends in, which need then not be stated twice.
fn says_result_of(plain: &Report, worked: &Report) -> bool {
    let shows_work = |report: &Report| {
        report.start.is_some() || report.derivation.is_some() || report.goals.is_some() || report.unification.is_some()
    };
    (shows_work(worked) && !shows_work(plain) && plain.status == Status::Ok && plain.language == worked.language)
        && (worked.ty.is_none() || worked.ty == plain.ty)
        && (worked.value.is_none() || worked.value == plain.value)
        && (worked.store.is_none() || worked.store == plain.store)
        && (worked.command != Command::Unify && worked.term.is_none())
}

/// What an exercise asks of the reader.
fn task(request: &Request) -> &'static str {
    match (request.command, request.show) {
        (Command::Parse, _) => "How is it read?",
        (Command::Type, None) if request.is.is_some() => "Does it have this type?",
        (Command::Type, None | Some(Layout::Equations)) => "Find its type.",
        (Command::Type, _) => "Derive its type.",
        (Command::Run, _) => "Find its result.",
        (Command::Steps, _) => "Write its steps.",
        (Command::Derive, Some(Layout::Goals)) => "Work out the goals on paper. What is the result?",
        (Command::Derive, _) => "Write its derivation.",
        (Command::Ask, _) if request.programs.concat().contains('?') => "Find the unknowns.",
        (Command::Ask, _) => "Does it hold?",
        (Command::Graph, _) => "Draw its graph.",
        (Command::Denote, _) => "Find its denotation.",
        (Command::Unify, _) => "Find the most general unifier.",
        (Command::Subst, _) => "Carry out the substitution.",
        (Command::Fv, _) => "List its free variables.",
        (Command::Canonical, _) => "Is it a canonical form?",
        (Command::Equiv, _) => "Are the two equivalent?",
        (Command::Check, _) => "Does it follow the rules? If not, mend it or name the wrong line.",
        (Command::Theorems, _) => "Name a theorem that fails.",
        (Command::Rules, _) => "Write the rules.",
    }
}

/// The request as JSON, with its command and whatever else is not as by default.
fn brief(request: &Request) -> String {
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
