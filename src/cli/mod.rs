//! The command line.

mod ask;
mod console;
mod export_tests;
mod load;
mod mutate;
mod progress;
mod publish;
mod repl;
mod test;

use std::ffi::OsString;
use std::process::ExitCode;

use clap::{ArgMatches, FromArgMatches, Subcommand};
use clap_complete::Shell;
use console::Console;

use crate::disk::FileError;
use crate::flags::{self, QUESTIONS, Question};
use crate::render::{json, text};
use crate::report::{Fault, Report, Status, limit_fault};

/// The commands that ask no question about a program.
#[derive(Subcommand)]
enum Tool {
    /// Runs the examples of Markdown files
    #[command(after_help = "Example:\n  rulebook test chapter.md --bless")]
    Test(test::Arguments),
    /// Checks that the examples and theorems notice every small change to a rule
    #[command(after_help = "Example:\n  rulebook mutate book -l imp")]
    Mutate(mutate::Arguments),
    /// Asks the same commands interactively
    #[command(after_help = "Example:\n  rulebook repl -l l2")]
    Repl(repl::Arguments),
    /// Writes the book's examples and their answers as JSON Lines
    #[command(after_help = "Example:\n  rulebook export-tests -l l1")]
    ExportTests(load::Choice),
    #[command(flatten)]
    Publish(publish::Command),
    /// Prints a shell's completion script
    #[command(after_help = "Example:\n  rulebook completions bash")]
    Completions {
        /// The shell that will read the script
        shell: Shell,
    },
}

/// Why a command could not start its work.
#[derive(Debug, thiserror::Error)]
enum Refusal {
    #[error("{0}")]
    Usage(String),
    #[error("{}", .0.message)]
    Definition(Box<Fault>),
    #[error(transparent)]
    File(#[from] FileError),
}

impl Refusal {
    fn report(&self) -> Report {
        let message = self.to_string();
        match self {
            Refusal::File(FileError::TooLong(_, bytes)) => {
                Report::failure(Status::Limit, Fault { message, ..limit_fault(crate::limits::Limit::Source(*bytes)) })
            }
            Refusal::File(FileError::Malformed(errors) | FileError::Includes(errors)) => {
                let place = errors.first().map(load::place);
                Report::failure(Status::SyntaxError, Fault { place, ..Fault::new(message) })
            }
            Refusal::Definition(fault) => Report::failure(Status::SyntaxError, (**fault).clone()),
            _ => Report::failure(Status::SyntaxError, Fault::new(message)),
        }
    }
}

fn definition() -> clap::Command {
    let questions = clap::Command::new("rulebook").subcommands(QUESTIONS.iter().map(Question::subcommand));
    Tool::augment_subcommands(questions)
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .after_help("Example:\n  rulebook steps -l l1 -e '(fn x:int => x + 1) 2'")
        .subcommand_required(true)
        .arg_required_else_help(true)
}

/// Runs the `rulebook` command with this process's arguments.
pub fn run_command_line() -> ExitCode {
    let arguments: Vec<OsString> = std::env::args_os().collect();
    let wants_json = arguments.iter().any(|word| word == "--format=json")
        || arguments.windows(2).any(|pair| pair[0] == "--format" && pair[1] == "json");
    let mut console = Console::new();
    let result = match definition().try_get_matches_from(&arguments) {
        Ok(matches) => dispatch(&matches, &mut console),
        Err(error) if wants_json && error.use_stderr() => Err(Refusal::Usage(flags::complaint(&error))),
        Err(error) => error.exit(),
    };
    let code = result.unwrap_or_else(|refusal| {
        let mut report = refusal.report();
        let question = arguments.get(1).and_then(|name| Question::named(name.to_str()?));
        report.command = question.map(|question| question.command).unwrap_or_default();
        if wants_json {
            console.print(&(json::render(&report) + "\n"));
        } else if matches!(refusal, Refusal::Definition(_)) {
            console.print(&text::answer(&report, text::Style { colour: console.colour(), file: None }));
        } else {
            console
                .complain(&format!("{}: {refusal}\n", if report.status == Status::Limit { "limit" } else { "error" }));
        }
        report.status.exit_code()
    });
    ExitCode::from(console.finish(code))
}

/// Runs the subcommand, and gives its exit code.
fn dispatch(matches: &ArgMatches, console: &mut Console) -> Result<u8, Refusal> {
    if let Some((name, matches)) = matches.subcommand()
        && let Some(question) = Question::named(name)
    {
        return ask::run(question.invocation(matches), console);
    }
    match Tool::from_arg_matches(matches).map_err(|error| Refusal::Usage(flags::complaint(&error)))? {
        Tool::Test(arguments) => test::run(&arguments, console),
        Tool::Mutate(arguments) => mutate::run(&arguments, console),
        Tool::Repl(arguments) => repl::run(arguments, console),
        Tool::ExportTests(arguments) => export_tests::run(&arguments, console),
        Tool::Publish(command) => publish::run(command, console),
        Tool::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut definition(), "rulebook", &mut script);
            console.print(&String::from_utf8_lossy(&script));
            Ok(0)
        }
    }
}
