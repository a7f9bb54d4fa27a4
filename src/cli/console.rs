//! Standard output and standard error, for readers that may be a terminal and may go away.

use std::env;
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Stdout, Write};

pub struct Console {
    out: BufWriter<Stdout>,
    /// Whether a person reads standard output.
    pub terminal: bool,
    /// Why standard output takes no more.
    failure: Option<io::Error>,
}

impl Console {
    pub fn new() -> Self {
        Console { out: BufWriter::new(io::stdout()), terminal: io::stdout().is_terminal(), failure: None }
    }

    pub fn colour(&self) -> bool {
        self.terminal && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty()) && !is_dumb()
    }

    pub fn print(&mut self, text: &str) {
        if self.failure.is_none() {
            self.failure = self.out.write_all(text.as_bytes()).err();
        }
        if self.terminal {
            self.flush();
        }
    }

    pub fn flush(&mut self) {
        if self.failure.is_none() {
            self.failure = self.out.flush().err();
        }
    }

    /// Writes to standard error, after what was printed so far. If that fails there is nobody left to tell.
    pub fn complain(&mut self, text: &str) {
        if !text.is_empty() {
            self.flush();
            let _ = io::stderr().write_all(text.as_bytes());
        }
    }

    pub fn is_closed(&self) -> bool {
        self.failure.is_some()
    }

    /// The exit code of a command that ended with `code`. A closed pipe is no error, but a full disk is.
    pub fn finish(mut self, code: u8) -> u8 {
        self.flush();
        match self.failure.as_ref().filter(|error| error.kind() != ErrorKind::BrokenPipe) {
            Some(error) => {
                self.complain(&format!("error: cannot write the answer: {error}\n"));
                2
            }
            None => code,
        }
    }
}

/// Whether the terminal knows no escape sequences.
pub fn is_dumb() -> bool {
    env::var_os("TERM").is_some_and(|name| name == "dumb")
}
