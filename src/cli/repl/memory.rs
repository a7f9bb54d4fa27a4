//! What the repl keeps for one language: a store and definitions.

use crate::limits::Limit;
use crate::query::{Command, Library, Request};
use crate::report::{Bindings, Report, Status, Step};

#[derive(Default)]
pub struct Memory {
    pub store: Bindings,
    /// Each name with its term, in which earlier names have been replaced already.
    pub definitions: Bindings,
}

impl Memory {
    /// Puts the definitions and the store into `request`.
    pub fn apply(&self, library: &Library, request: &mut Request) {
        use Command::{Ask, Check, Denote, Derive, Graph, Parse, Run, Steps, Type, Unify};
        if !matches!(request.command, Parse | Unify | Check | Ask) {
            request.programs = request.programs.iter().map(|text| self.expanded(library, request, text)).collect();
        }
        let reads_store =
            matches!(request.command, Type | Run | Steps | Graph | Derive | Denote) && request.table.is_none();
        if reads_store && request.store.is_none() && !self.store.0.is_empty() {
            // A given store has exactly its own locations, so those that are new in this program are added to it.
            let mut store = self.store.clone();
            let mentioned = start(library, request).and_then(|start| start.store).unwrap_or_default();
            store.0.extend(mentioned.0.into_iter().filter(|(name, _)| self.store.get(name).is_none()));
            request.store = Some(store.as_store());
        }
    }

    /// `program` with the defined names replaced. One that cannot be read is left for its command to refuse.
    pub fn expanded(&self, library: &Library, about: &Request, program: &str) -> String {
        let mut program = program.to_owned();
        let ask = |command, program: &str| Request {
            sort: about.sort.clone(),
            ..Request::new(command, about.language.as_deref().unwrap_or_default(), program)
        };
        if self.definitions.0.is_empty() {
            return program;
        }
        let free = library.answer(&ask(Command::Fv, &program)).free.unwrap_or_default();
        for (name, term) in self.definitions.0.iter().filter(|(name, _)| free.contains(name)) {
            let request =
                Request { var: Some(name.clone()), with: Some(term.clone()), ..ask(Command::Subst, &program) };
            program = library.answer(&request).term.unwrap_or(program);
        }
        program
    }

    /// Keeps the store of a run that ended well.
    pub fn keep(&mut self, report: &Report) {
        let runs = matches!(report.command, Command::Run | Command::Steps | Command::Derive);
        if let Some(store) = report.store.as_ref().filter(|_| runs && report.status == Status::Ok) {
            self.store = store.clone();
        }
    }

    pub fn define(&mut self, name: &str, term: String) {
        self.definitions.0.retain(|(other, _)| other != name);
        self.definitions.0.push((name.to_owned(), term));
    }
}

/// The configuration from which the request's program would take small steps, if its language has them.
pub fn start(library: &Library, about: &Request) -> Option<Step> {
    let mut first = None;
    let mut sink = |step: &Step| {
        first = Some(step.clone());
        Err(Limit::Interrupted)
    };
    let request = Request { command: Command::Steps, unchecked: true, show: None, ..about.clone() };
    library.answer_live(&request, None, Some(&mut sink));
    first
}
