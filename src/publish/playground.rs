//! The playground's form. Its commands and fields are those of the command line.

use super::edition::Edition;
use crate::chapter::{LOGIC, UNIFY};
use crate::flags::{FLAGS, Flag, QUESTIONS, Takes, programs_of};
use crate::render::html::{each, element, escape, unless_empty};

fn option(value: &str, words: &str) -> String {
    format!("<option value=\"{}\">{}</option>", escape(value), escape(words))
}

fn select(name: &str, label: &str, options: &str) -> String {
    format!("<label><span>{label}</span><select name=\"{name}\">{options}</select></label>")
}

/// The field for a flag, if a reader has use for it. Its `data-commands` name the commands that take it.
fn field(Flag { name, takes, commands, help, .. }: &Flag) -> String {
    if commands.is_empty() && *name != "fuel" {
        return String::new();
    }
    let control = match takes {
        Takes::Nothing => format!("<input type=\"checkbox\" name=\"{name}\">"),
        Takes::OneOf(_, words) => {
            let options = option("", "default") + &each(*words, |word| option(word, word));
            format!("<select name=\"{name}\">{options}</select>")
        }
        Takes::Value(value) | Takes::Required(value) => {
            let sample = help.split_once("such as '").and_then(|(_, rest)| rest.split('\'').next());
            format!("<input name=\"{name}\" placeholder=\"{}\">", escape(sample.unwrap_or(&value.to_lowercase())))
        }
    };
    let takers = QUESTIONS.iter().filter(|question| commands.is_empty() || commands.contains(&question.command));
    let takers: Vec<_> = takers.map(|question| question.name).collect();
    format!(
        "<label data-commands=\"{}\" title=\"{}\"><span>{name}</span>{control}</label>",
        takers.join(" "),
        escape(help)
    )
}

impl Edition {
    pub fn playground(&self) -> String {
        let (principal, variants) = self.languages();
        let options = |names: &[String]| each(names, |name| option(name, name));
        let variants =
            unless_empty(&options(&variants), |options| format!("<optgroup label=\"more\">{options}</optgroup>"));
        let logic = if self.library.is_logic(LOGIC) { option(LOGIC, LOGIC) } else { String::new() };
        let languages = options(&principal) + &variants + &logic + &option(UNIFY, UNIFY);
        let commands = each(QUESTIONS, |question| {
            let (name, programs) = (question.name, programs_of(question.command));
            format!("<option title=\"{}\" data-programs=\"{programs}\">{name}</option>", escape(question.about))
        });
        let choices = [
            select("language", "language", &languages),
            select("command", "command", &commands),
            select("beside-language", "beside it: language", &(option("", "the same") + &languages)),
            select("beside-command", "beside it: command", &(option("", "the same") + &commands)),
        ];
        let fields = |html: &str| unless_empty(html, |html| element("div", "rb-fields", html));
        format!(
            "<div class=\"rb-playground-page\"><p class=\"rb-caution\">The playground needs JavaScript, and a copy of the \
             book that was built with its engine.</p><form hidden>{}<div class=\"rb-programs\"></div>{}</form></div>",
            fields(&choices.concat()),
            fields(&each(FLAGS, field)),
        )
    }
}
