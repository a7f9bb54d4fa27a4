//! `rulebook repl`: the same commands, interactively.

mod entry;
mod input;
mod memory;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use entry::Entry;
use input::{Input, Typed};
use memory::Memory;

use super::console::Console;
use super::load::{Choice, Languages};
use super::progress::{self, Progress};
use super::{Refusal, ask};
use crate::disk::{TextFile, with_line_feeds};
use crate::flags::{Invocation, QUESTIONS};
use crate::limits::{Fuel, Limit, Limits};
use crate::query::{Command, Request};
use crate::render::text::{self, Style};
use crate::report::{Report, Status, Step};

const HELP: &str = "\
PROGRAM                   runs it; an unfinished one goes on over the next lines, up to an empty line
:COMMAND FLAGS PROGRAM    asks a command, as in `:type --show tree 1 + 2`
:step PROGRAM             takes one small step at a time
:let NAME = TERM          defines a name; `:let` alone lists the definitions
:store [STORE]            shows or sets the store, which each run leaves to the next
:language [NAME]          switches language, or lists them
:load FILE                loads a chapter's definitions, or runs a program
:reset                    forgets this language's store and definitions
:help COMMAND             lists a command's flags
:quit                     leaves, as Ctrl-D does
";

#[derive(clap::Args)]
pub struct Arguments {
    #[command(flatten)]
    choice: Choice,
    /// The initial store, such as 'x=1, y=-2'
    #[arg(long)]
    store: Option<String>,
}

struct Repl<'a> {
    console: &'a mut Console,
    input: Input,
    specs: Vec<PathBuf>,
    languages: Languages,
    language: String,
    memories: HashMap<String, Memory>,
}

pub fn run(Arguments { choice, store }: Arguments, console: &mut Console) -> Result<u8, Refusal> {
    let mut languages = Languages::load(&choice.spec, Limits::default().source)?;
    let language = match languages.choose(choice.language.as_deref(), &[]) {
        Err(_) if choice.language.is_none() => languages.choose(Some("l1"), &[]),
        chosen => chosen,
    }?;
    let input = Input::open().map_err(|error| Refusal::Usage(format!("cannot use this terminal: {error}")))?;
    let mut repl = Repl { console, input, specs: choice.spec, languages, language, memories: HashMap::new() };
    progress::catch_interrupts();
    if repl.console.terminal {
        repl.console.print(concat!("Rulebook ", env!("CARGO_PKG_VERSION"), ". Type a program, or :help.\n"));
    }
    store.iter().for_each(|store| repl.set_store(store));
    while let Some(text) = repl.next_entry() {
        let entry = repl.parse(&text).map_err(Refusal::Usage);
        if matches!(entry, Ok(Entry::Quit)) {
            break;
        }
        if let Err(refusal) = entry.and_then(|entry| repl.perform(entry)) {
            repl.console.complain(&format!("error: {refusal}\n"));
        }
        repl.console.flush();
    }
    Ok(0)
}

impl Repl<'_> {
    fn memory(&mut self) -> &mut Memory {
        self.memories.entry(self.language.clone()).or_default()
    }

    fn parse<'t>(&self, text: &'t str) -> Result<Entry<'t>, String> {
        let memory = self.memories.get(&self.language);
        Entry::read(text, &|name| memory.is_some_and(|memory| memory.definitions.get(name).is_some()))
    }

    /// The lines of the next entry, or nothing when it is time to leave.
    fn next_entry(&mut self) -> Option<String> {
        let mut text = String::new();
        while !self.console.is_closed() {
            let name = if text.is_empty() { self.language.clone() } else { ".".repeat(self.language.chars().count()) };
            match self.input.read(&format!("{name}> ")) {
                Typed::Line(line) if line.trim().is_empty() && text.is_empty() => {}
                Typed::Line(line) if !line.trim().is_empty() => {
                    let continued = line.strip_suffix(" \\");
                    text.extend([continued.unwrap_or(&line), "\n"]);
                    if continued.is_none() && !self.is_unfinished(&text) {
                        break;
                    }
                }
                Typed::Cancelled => text.clear(),
                Typed::Line(_) | Typed::Ended => break,
            }
        }
        self.input.remember(text.trim_end());
        (!text.is_empty()).then_some(text)
    }

    /// Whether the entry's program stops short. A written derivation goes on until an empty line.
    fn is_unfinished(&self, text: &str) -> bool {
        let mut request = match self.parse(text) {
            Ok(Entry::Ask(invocation) | Entry::Step(invocation)) => invocation.request,
            Ok(Entry::Define { term, .. }) => Request::new(Command::Parse, &self.language, term),
            _ => return false,
        };
        let Some(program) = request.programs.pop() else { return false };
        match request.command {
            Command::Check => return true,
            Command::Unify => {}
            // With no fuel, the judgement is only read.
            Command::Ask => request.limits.fuel = Fuel::Units(0),
            _ => request.command = Command::Parse,
        }
        let end = (program.lines().count(), program.lines().last().map_or(0, |line| line.chars().count()));
        request.language.get_or_insert_with(|| self.language.clone());
        let report = self.languages.library.answer(&Request { programs: vec![program], ..request });
        let place = report.error.and_then(|error| error.place).filter(|place| place.file.is_none());
        report.status == Status::SyntaxError && place.is_some_and(|place| (place.line, place.column) > end)
    }

    fn perform(&mut self, entry: Entry) -> Result<(), Refusal> {
        match entry {
            Entry::Ask(invocation) => self.ask(*invocation, Self::answer),
            Entry::Step(invocation) => self.ask(*invocation, Self::step),
            Entry::Define { name, term } => self.define(name, term)?,
            Entry::Definitions => {
                let lines = self.memory().definitions.pairs(" = ");
                lines.iter().for_each(|line| self.console.print(&format!("{line}\n")));
            }
            Entry::Language("") => self.console.print(&(self.languages.names().join(", ") + "\n")),
            Entry::Language(name) => self.language = self.languages.choose(Some(name), &[])?,
            Entry::Store("") => {
                let store = self.memory().store.as_store();
                self.console.print(&(store + "\n"));
            }
            Entry::Store(store) => self.set_store(store),
            Entry::Load(path) => self.load(Path::new(path.trim_matches(['\'', '"'])))?,
            Entry::Reset => *self.memory() = Memory::default(),
            Entry::Help => {
                let names: Vec<&str> = QUESTIONS.iter().map(|question| question.name).collect();
                self.console.print(&format!("{HELP}\nThe commands are {}.\n", names.join(", ")));
            }
            Entry::Usage(question) => self.console.print(&question.subcommand().render_help().to_string()),
            Entry::Quit => {}
        }
        Ok(())
    }

    /// Has `answer` answer the invocation, with the memory of its language.
    fn ask(&mut self, mut invocation: Invocation, answer: impl FnOnce(&mut Self, &Invocation) -> Report) {
        let language = invocation.request.language.get_or_insert_with(|| self.language.clone()).clone();
        self.memories.entry(language.clone()).or_default().apply(&self.languages.library, &mut invocation.request);
        let report = answer(self, &invocation);
        self.memories.entry(language).or_default().keep(&report);
    }

    fn answer(&mut self, invocation: &Invocation) -> Report {
        ask::answer(&self.languages.library, invocation, self.console)
    }

    fn show(&mut self, report: &Report) {
        self.console.complain(&text::warnings(report));
        self.console.print(&text::answer(report, Style { colour: self.console.colour(), file: None }));
    }

    /// The engine waits inside the sink while the reader decides whether to go on.
    fn step(&mut self, Invocation { request, .. }: &Invocation) -> Report {
        let Repl { console, input, .. } = self;
        if console.terminal {
            console.print("Enter takes a step, a number takes that many, c continues to the end, q stops.\n");
        }
        let progress = Progress::start(true);
        let (mut granted, mut stopped) = (1_u64, false);
        let mut sink = |step: &Step| {
            while granted == 0 {
                console.flush();
                granted = match input.read("step> ") {
                    Typed::Line(line) if line.trim().is_empty() => 1,
                    Typed::Line(line) if line.trim() == "c" => u64::MAX,
                    Typed::Line(line) if !matches!(line.trim(), "q" | ":q" | ":quit") => {
                        line.trim().parse().unwrap_or(0)
                    }
                    _ => {
                        stopped = true;
                        return Err(Limit::Interrupted);
                    }
                };
            }
            granted -= 1;
            console.print(&text::step(step, request.show));
            progress.may_go_on()
        };
        let report = self.languages.library.answer_live(request, Some(progress.watch()), Some(&mut sink));
        if !stopped {
            self.show(&report);
        }
        report
    }

    /// Where evaluation takes small steps, a name stands for its term's value, so that effects happen once.
    fn define(&mut self, name: &str, term: &str) -> Result<(), Refusal> {
        let library = &self.languages.library;
        if library.answer(&Request::new(Command::Fv, &self.language, name)).free != Some(vec![name.to_owned()]) {
            return Err(Refusal::Usage(format!("`{name}` is not a variable that {} can replace", self.language)));
        }
        let mut request = Request::new(Command::Run, &self.language, term);
        if memory::start(library, &request).is_none() {
            request.command = Command::Type;
        }
        self.ask(Invocation { request, ..Invocation::default() }, |repl, Invocation { request, .. }| {
            let progress = Progress::start(false);
            let report = repl.languages.library.answer_live(request, Some(progress.watch()), None);
            progress.finish();
            if report.status != Status::Ok {
                repl.show(&report);
            } else if let Some((free, _)) = report.environment.as_ref().and_then(|types| types.0.first()) {
                repl.console.complain(&format!("error: `{free}` is not defined\n"));
            } else {
                let term = report.value.clone().unwrap_or_else(|| request.programs.concat());
                let ty = report.ty.as_ref().map(|ty| format!(" : {ty}")).unwrap_or_default();
                report.output.iter().for_each(|printed| repl.console.print(&format!("output: {printed}\n")));
                repl.console.print(&format!("{name}{ty} = {term}\n"));
                repl.memory().define(name, term);
            }
            report
        });
        Ok(())
    }

    /// Only a run reads a store, so it is given to a program of one word, such as `0` or `skip`.
    fn set_store(&mut self, store: &str) {
        let library = &self.languages.library;
        let ask = |command, program: &str| Request::new(command, &self.language, program);
        let keywords = library.answer(&ask(Command::Rules, "")).sheet.unwrap_or_default().keywords;
        let mut words = std::iter::once("0").chain(keywords.iter().map(String::as_str));
        let program = words.find(|word| library.answer(&ask(Command::Run, word)).status == Status::Ok).unwrap_or("0");
        let report = library.answer(&Request { store: Some(store.to_owned()), ..ask(Command::Run, program) });
        if report.status == Status::Ok { self.memory().keep(&report) } else { self.show(&report) }
    }

    fn load(&mut self, path: &Path) -> Result<(), Refusal> {
        let limit = Limits::default().source;
        if path.is_dir() || path.extension().is_some_and(|extension| extension == "md") {
            // Every chapter is read again, so that loading one a second time takes up its edits.
            let specs: Vec<PathBuf> =
                self.specs.iter().filter(|spec| *spec != path).cloned().chain([path.into()]).collect();
            self.languages = Languages::load(&specs, limit)?;
            self.specs = specs;
            for fault in self.languages.library.faults() {
                self.show(&Report::failure(Status::SyntaxError, fault));
            }
            return self.perform(Entry::Language(""));
        }
        let program = with_line_feeds(TextFile::open(path, limit)?.text);
        let request = Request::new(Command::Run, &self.language, &program);
        self.ask(Invocation { request, ..Invocation::default() }, Self::answer);
        Ok(())
    }
}
