//! The commands that ask a question, and their flags. The command line, the repl and examples all read them here.

mod commands;
mod table;

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use clap::{Arg, ArgAction, ArgMatches, value_parser};
pub use commands::{QUESTIONS, Question};
pub use table::{FLAGS, Flag, Takes};

use crate::query::{Command, Request};
use crate::render::Format;

/// Where a program comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    Text(String),
    File(PathBuf),
}

/// A command with its arguments read. No file has been opened, so the request has no programs yet.
#[derive(Clone, Debug, Default)]
pub struct Invocation {
    pub request: Request,
    /// In the order in which they were given.
    pub sources: Vec<Source>,
    pub specs: Vec<PathBuf>,
    pub format: Format,
    pub standalone: bool,
}

impl Question {
    pub fn named(name: &str) -> Option<&'static Question> {
        QUESTIONS.iter().find(|question| question.name == name)
    }

    /// The subcommand. Its arguments are built only if it is the one that is run.
    pub fn subcommand(&self) -> clap::Command {
        clap::Command::new(self.name).about(self.about).defer(|subcommand| {
            match Question::named(subcommand.get_name()) {
                Some(question) => question.with_arguments(subcommand),
                None => subcommand,
            }
        })
    }

    fn with_arguments(&self, subcommand: clap::Command) -> clap::Command {
        let files = Arg::new("file").value_parser(value_parser!(PathBuf)).action(ArgAction::Append);
        let text = Arg::new("text").short('e').value_name("TEXT").allow_hyphen_values(true);
        let subcommand = if programs_of(self.command) == 0 {
            let proof = (self.command == Command::Prove).then(|| text.help("A proof to check, in place of the book's"));
            subcommand.arg(files.value_name("CHAPTER.md").help("The same as --spec")).args(proof)
        } else {
            let files = files.value_name("FILE").help("The program's file, or - for standard input");
            subcommand.arg(files).arg(text.action(ArgAction::Append).help("The program itself"))
        };
        let help = format!("Example:\n  rulebook {} {}", self.name, self.example);
        subcommand.args_override_self(true).arg(spec_argument()).args(self.flags().map(argument)).after_help(help)
    }

    fn flags(&self) -> impl Iterator<Item = &'static Flag> {
        FLAGS.iter().filter(|flag| flag.commands.is_empty() || flag.commands.contains(&self.command))
    }

    /// Whether `--name` is a flag of this command, and if so whether a value follows it.
    pub fn flag_takes_value(&self, name: &str) -> Option<bool> {
        self.flags().find(|flag| flag.name == name).map(|flag| !matches!(flag.takes, Takes::Nothing))
    }

    /// Reads what clap matched for this command.
    pub fn invocation(&self, matches: &ArgMatches) -> Invocation {
        let mut invocation = Invocation { specs: specs(matches), ..Invocation::default() };
        invocation.request.command = self.command;
        for flag in self.flags() {
            for value in matches.get_many::<String>(flag.name).into_iter().flatten() {
                // Clap has already tried the value on this same function.
                let _ = (flag.set)(&mut invocation, value);
            }
        }
        let files = matches.get_many::<PathBuf>("file").into_iter().flatten().cloned();
        if programs_of(self.command) == 0 {
            invocation.specs.extend(files);
            invocation.request.programs.extend(matches.try_get_one::<String>("text").ok().flatten().cloned());
        } else {
            let texts = matches.get_many::<String>("text").into_iter().flatten().cloned().map(Source::Text);
            let positions = ["file", "text"].into_iter().flat_map(|id| matches.indices_of(id).into_iter().flatten());
            let mut sources: Vec<_> = positions.zip(files.map(Source::File).chain(texts)).collect();
            sources.sort_by_key(|(position, _)| *position);
            invocation.sources = sources.into_iter().map(|(_, source)| source).collect();
        }
        invocation
    }

    /// Reads the words that follow this command's name.
    pub fn read(&self, words: &[String]) -> Result<Invocation, String> {
        let parser = self.with_arguments(clap::Command::new(self.name)).no_binary_name(true).disable_help_flag(true);
        let matches = parser.try_get_matches_from(words).map_err(|error| complaint(&error))?;
        Ok(self.invocation(&matches))
    }
}

/// How many programs `command` reads.
pub fn programs_of(command: Command) -> usize {
    match command {
        Command::Theorems | Command::Prove | Command::Rules | Command::Practice => 0,
        Command::Equiv => 2,
        _ => 1,
    }
}

/// What clap objects to, on one line and without the usage.
pub fn complaint(error: &clap::Error) -> String {
    let text = error.to_string();
    let lines = text.lines().map(str::trim).take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For "));
    lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ").trim_start_matches("error: ").to_owned()
}

pub fn spec_argument() -> Arg {
    let argument = Arg::new("spec").long("spec").value_name("CHAPTER.md").value_parser(value_parser!(PathBuf));
    argument.action(ArgAction::Append).help("Loads the definitions of a chapter, or of a folder of chapters")
}

pub fn specs(matches: &ArgMatches) -> Vec<PathBuf> {
    matches.get_many("spec").into_iter().flatten().cloned().collect()
}

fn argument(flag: &'static Flag) -> Arg {
    let mut argument = Arg::new(flag.name).long(flag.name).help(flag.help).action(ArgAction::Append);
    if flag.name == "language" {
        argument = argument.short('l');
    } else if flag.name == "fuel" || flag.name.starts_with("max-") {
        argument = argument.help_heading("Limits");
    }
    let checked = |value: &str| (flag.set)(&mut Invocation::default(), value).map(|()| value.to_owned());
    match flag.takes {
        Takes::Nothing => argument.num_args(0).default_missing_value(""),
        Takes::OneOf(name, words) => argument.value_name(name).value_parser(PossibleValuesParser::new(words)),
        Takes::Value(name) => argument.value_name(name).allow_hyphen_values(true).value_parser(checked),
        Takes::Required(name) => argument.value_name(name).allow_hyphen_values(true).required(true),
    }
}
