//! Typesets an example: its program, then each command with its answer.

use super::answers::Answer;
use super::edition::{Edition, Page};
use crate::chapter::Section;
use crate::query::{Command, Setting};
use crate::render::html::{each, element, escape, unless_empty};
use crate::report::{Report, Status};
use crate::web::exercise::Panel;

impl Edition {
    pub fn example(&self, page: &Page, index: usize) -> String {
        let example = &page.chapter.examples[index];
        let id = escape(&page.example_anchor(index));
        let (class, noun) =
            if example.exercise { ("rb-example rb-exercise", "Problem") } else { ("rb-example", "Example") };
        let number = format!("<a class=\"rb-number\" href=\"#{id}\">{noun} {}{}</a>", page.number, index + 1);
        let head =
            element("div", "rb-head", &format!("{number} {}", element("span", "rb-language", &example.language)));
        let tokens = self.library.tokens(Some(&example.language), [(example.program.as_str(), Setting::Source)]);
        let program = self.typeset(page, &example.language, |it| it.with(&tokens).program(&example.program));
        // `check` speaks of lines by their numbers.
        let program = if page.answers[index].iter().any(|answer| answer.request.command == Command::Check) {
            let row = "<span class=\"rb-row\"></span>";
            element(
                "pre",
                "rb-program rb-numbered",
                &(row.to_owned() + &program.replace("&#10;", &format!("&#10;{row}"))),
            )
        } else {
            unless_empty(&program, |program| element("pre", "rb-program", program))
        };
        let sections = each(example.sections.iter().zip(&page.answers[index]), |(section, answer)| {
            let is_said = page.answers[index].iter().any(|other| says_result_of(&other.report, &answer.report));
            self.section(page, section, answer, example.exercise, is_said)
        });
        format!("<div class=\"{class}\" id=\"{id}\"{}>{head}{program}{sections}</div>", self.playground_attribute(page))
    }

    fn section(&self, page: &Page, section: &Section, answer: &Answer, exercise: bool, is_said: bool) -> String {
        let Answer { request, report, export, questions, .. } = answer;
        let content = match export {
            Some((_, text)) => element("pre", "rb-export", &escape(text)),
            None => self.typeset(page, request.language.as_deref().unwrap_or_default(), |it| it.report(report)),
        };
        Panel {
            command: &section.command,
            request,
            export: export.as_ref().map(|(format, _)| *format),
            answer: element("div", if is_said { "rb-answer rb-working" } else { "rb-answer" }, &content),
            has_derivation: report.derivation.is_some() || report.goals.is_some(),
            questions: exercise.then_some(questions),
        }
        .html()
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
