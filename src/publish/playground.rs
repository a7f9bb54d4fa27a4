//! The playground's form. Its commands and fields are those of the command line, under a student's words for them.

use std::path::Path;

use mdbook_driver::book::{Book, BookItem};

use super::edition::Edition;
use crate::chapter::{LOGIC, UNIFY};
use crate::flags::{FLAGS, Flag, QUESTIONS, Takes, programs_of};
use crate::query::{BUILT, Command, Request};
use crate::render::html::{each, element, escape, unless_empty};
use crate::report::Status;
use crate::web::exercise::brief;

/// The commands, the most used first. One that is not here follows them, under its help.
const COMMANDS: &[(&str, &str)] = &[
    ("run", "Run it"),
    ("steps", "Show each step"),
    ("type", "Find its type"),
    ("derive", "Derive its result"),
    ("denote", "Find its denotation"),
    ("parse", "Show how it is read"),
    ("fv", "List its free variables"),
    ("subst", "Substitute in it"),
    ("canonical", "Is it a canonical form?"),
    ("equiv", "Are two programs equivalent?"),
    ("graph", "Draw where it can go"),
    ("unify", "Solve equations between terms"),
    ("ask", "Does a judgement hold?"),
    ("check", "Check my derivation"),
    ("theorems", "Test the theorems"),
    ("rules", "Show the rules"),
];

/// The flags that are always in view, where the command takes them.
const USUAL: &[(&str, &str)] = &[
    ("store", "Starting store"),
    ("env", "Types of free variables"),
    ("show", "Show the working"),
    ("approx", "Approximant"),
    ("var", "Replace the variable"),
    ("with", "by the term"),
    ("by", "In which sense"),
    ("all", "Find every answer"),
    ("parens", "Show all parentheses"),
];

/// The flags that are folded away. One that is in neither table is folded too, under its help.
const RARE: &[(&str, &str)] = &[
    ("input", "Numbers to read"),
    ("is", "Type that it should have"),
    ("table", "Stores to tabulate"),
    ("vars", "Names that are variables"),
    ("as", "Kind of phrase, by its letter"),
    ("unchecked", "Skip the type check"),
    ("count", "Only count"),
    ("engine", "Run it by"),
    ("only", "Only these, by name"),
    ("on", "Try only this program"),
    ("cases", "How many cases to try"),
    ("seed", "Seed of the random cases"),
    ("fuel", "Most work to do"),
];

/// The values that a flag offers.
const VALUES: &[(&str, &str)] = &[
    ("tree", "as a tree"),
    ("outline", "as an outline"),
    ("list", "rule by rule"),
    ("goals", "as goals"),
    ("equations", "as equations"),
    ("rules", "the book's rules"),
    ("fast", "the interpreter"),
];

/// A chapter that starts this many languages is a group by itself.
const CROWD: usize = 4;
/// A shorter program makes a dull first sight.
const SHORTEST_SAMPLE: usize = 16;

fn words_for<'a>(table: &[(&str, &'a str)], name: &str) -> Option<&'a str> {
    table.iter().find(|(known, _)| *known == name).map(|(_, words)| *words)
}

fn option(value: &str, words: &str, attributes: &str) -> String {
    format!("<option value=\"{}\"{attributes}>{}</option>", escape(value), escape(words))
}

fn select(name: &str, label: &str, options: &str) -> String {
    format!("<label><span>{label}</span><select name=\"{name}\">{options}</select></label>")
}

/// The field for a flag, if a reader has use for it. Its `data-commands` name the commands that take it.
fn field(Flag { name, takes, commands, help, .. }: &Flag) -> String {
    let words = words_for(USUAL, name).or(words_for(RARE, name));
    if commands.is_empty() && words.is_none() {
        return String::new();
    }
    let control = match takes {
        Takes::Nothing => format!("<input type=\"checkbox\" name=\"{name}\">"),
        Takes::OneOf(_, values) => {
            let options = each(*values, |value| option(value, words_for(VALUES, value).unwrap_or(value), ""));
            format!("<select name=\"{name}\">{}{options}</select>", option("", "as usual", ""))
        }
        Takes::Value(_) | Takes::Required(_) => {
            let sample = help.split_once("such as '").and_then(|(_, rest)| rest.split('\'').next());
            let sample = each(sample, |sample| format!(" placeholder=\"such as {}\"", escape(sample)));
            format!("<input name=\"{name}\"{sample}>")
        }
    };
    let takers = QUESTIONS.iter().filter(|question| commands.is_empty() || commands.contains(&question.command));
    let takers: Vec<_> = takers.map(|question| question.name).collect();
    format!(
        "<label data-commands=\"{}\" title=\"{}\"><span>{}</span>{control}</label>",
        takers.join(" "),
        escape(help),
        escape(words.unwrap_or(help))
    )
}

fn command_options() -> String {
    let mut questions: Vec<_> = QUESTIONS.iter().collect();
    questions.sort_by_key(|question| COMMANDS.iter().take_while(|(name, _)| *name != question.name).count());
    each(questions, |question| {
        let builds = if BUILT.contains(&question.command) { " data-builds" } else { "" };
        let programs = format!(" data-programs=\"{}\"{builds}", programs_of(question.command));
        option(question.name, words_for(COMMANDS, question.name).unwrap_or(question.about), &programs)
    })
}

/// The title of the part of the book in which a chapter stands.
pub fn part_of(book: &Book, path: &Path) -> String {
    let before =
        book.iter().take_while(|item| !matches!(item, BookItem::Chapter(it) if it.path.as_deref() == Some(path)));
    let titles = before.filter_map(|item| if let BookItem::PartTitle(title) = item { Some(title) } else { None });
    titles.last().cloned().unwrap_or_default()
}

impl Edition {
    /// The languages, grouped as the book's contents are. Those that come with Rulebook follow a book's own.
    fn language_groups(&self) -> Vec<(&str, Vec<String>)> {
        let mut left = self.library.languages();
        let mut groups: Vec<(&str, Vec<String>)> = Vec::new();
        for page in &self.pages {
            let is_here = |name: &mut String| page.chapter.definitions.iter().any(|block| block.language == *name);
            let started: Vec<_> = left.extract_if(.., is_here).collect();
            let title = if started.len() >= CROWD || page.part.is_empty() { &page.title } else { &page.part };
            match groups.iter_mut().find(|(known, _)| known == title) {
                Some((_, languages)) => languages.extend(started),
                None => groups.push((title, started)),
            }
        }
        // A chapter before the first part may define a toy, which is not what the playground should open with.
        groups.sort_by_key(|(_, languages)| !languages.iter().any(|name| self.principal.contains(name)));
        if self.library.is_logic(LOGIC) {
            left.push(LOGIC.to_owned());
        }
        left.push(UNIFY.to_owned());
        groups.push(("Others", left));
        groups.retain(|(_, languages)| !languages.is_empty());
        groups
    }

    /// An example of the book that shows the language at work, and gives away no exercise.
    fn sample(&self, language: &str) -> Option<&Request> {
        let examples = self.pages.iter().flat_map(|page| page.chapter.examples.iter().zip(&page.answers));
        let shown = examples.filter(|(example, _)| example.language == language && !example.exercise);
        let answers = shown.flat_map(|(_, answers)| answers).filter(|answer| answer.report.status == Status::Ok);
        let requests = answers.map(|answer| &answer.request).filter(|request| request.programs.len() == 1);
        let requests = requests.filter(|request| request.language.as_ref().is_none_or(|own| own == language));
        requests.min_by_key(|request| {
            let best = [Command::Steps, Command::Derive, Command::Run, Command::Unify, Command::Type];
            let rank = best.iter().take_while(|command| **command != request.command).count();
            (request.programs[0].chars().count() < SHORTEST_SAMPLE, rank)
        })
    }

    fn language_options(&self, with_samples: bool) -> String {
        each(self.language_groups(), |(title, languages)| {
            let options = each(&languages, |name| {
                let title = self.sheets.get(name).map(|sheet| &sheet.title);
                let words = match title.filter(|title| !title.is_empty()) {
                    Some(title) if title.eq_ignore_ascii_case(name) => title.clone(),
                    Some(title) => format!("{title} ({name})"),
                    None if name == UNIFY => "Terms to unify".to_owned(),
                    None if name == LOGIC => "Logic programs".to_owned(),
                    None => name.clone(),
                };
                let sample = self.sample(name).filter(|_| with_samples);
                option(name, &words, &each(sample, |request| format!(" data-sample=\"{}\"", escape(&brief(request)))))
            });
            format!("<optgroup label=\"{}\">{options}</optgroup>", escape(title))
        })
    }

    pub fn playground(&self) -> String {
        let fields = |html: &str| unless_empty(html, |html| element("div", "rb-fields", html));
        let folded = |title: &str, html: &str| format!("<details><summary>{title}</summary>{}</details>", fields(html));
        let (commands, same) = (command_options(), option("", "the same", ""));
        let choices =
            select("language", "Language", &self.language_options(true)) + &select("command", "Question", &commands);
        let beside = select("beside-language", "Second language", &(same.clone() + &self.language_options(false)))
            + &select("beside-command", "Second question", &(same + &commands));
        let (usual, rare): (Vec<_>, Vec<_>) = FLAGS.iter().partition(|flag| words_for(USUAL, flag.name).is_some());
        let more = folded("Compare side by side", &beside) + &folded("More options", &each(rare, field));
        format!(
            "<div class=\"rb-playground-page\"><p class=\"rb-caution\">The playground needs JavaScript, and a copy of the \
             book that was built with its engine.</p><form hidden>{}<div class=\"rb-programs\"></div>{}{}</form></div>",
            fields(&choices),
            fields(&each(usual, field)),
            element("div", "rb-folds", &more),
        )
    }
}
