//! Reads the repl's lines, with editing and a history that outlasts the process.

use std::io::{self, IsTerminal};
use std::path::PathBuf;
use std::{env, fs};

use rustyline::error::ReadlineError;
use rustyline::{Config, DefaultEditor};

pub enum Typed {
    Line(String),
    /// Ctrl-C.
    Cancelled,
    /// Ctrl-D, or the end of a script.
    Ended,
}

pub struct Input {
    editor: DefaultEditor,
    /// Where the history is kept. A script has none.
    history: Option<PathBuf>,
}

impl Input {
    pub fn open() -> rustyline::Result<Self> {
        let mut editor = DefaultEditor::with_config(Config::builder().max_history_size(1000)?.build())?;
        let history = history_file().filter(|_| io::stdin().is_terminal());
        if let Some(file) = &history {
            // There is no history before the first use.
            let _ = editor.load_history(file);
        }
        Ok(Input { editor, history })
    }

    pub fn read(&mut self, prompt: &str) -> Typed {
        match self.editor.readline(if io::stdin().is_terminal() { prompt } else { "" }) {
            Ok(line) => Typed::Line(line),
            Err(ReadlineError::Interrupted) => Typed::Cancelled,
            Err(_) => Typed::Ended,
        }
    }

    /// Adds a whole entry to the history. A history that cannot be saved is no reason to stop.
    pub fn remember(&mut self, entry: &str) {
        let _ = self.editor.add_history_entry(entry);
        if let Some(file) = &self.history {
            let _ = file.parent().map(fs::create_dir_all);
            let _ = self.editor.append_history(file);
        }
    }
}

fn history_file() -> Option<PathBuf> {
    let named = env::var_os("XDG_STATE_HOME").map(PathBuf::from).filter(|folder| folder.is_absolute());
    Some(named.or_else(|| Some(env::home_dir()?.join(".local/state")))?.join("rulebook/history"))
}
