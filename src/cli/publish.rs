//! `rulebook book`, `serve`, `init` and `preprocess`.

use std::io;
use std::path::{Path, PathBuf};

use super::Refusal;
use super::console::Console;
use crate::publish::{self, Failure, Live, Manuscript, News, Publisher, Server, wasm};

#[derive(clap::Subcommand)]
pub enum Command {
    /// Builds a book's site, running every example
    #[command(after_help = "Example:\n  rulebook book --out public")]
    Book {
        /// The folder with book.toml [default: the book in this folder, or else Rulebook's own]
        dir: Option<PathBuf>,
        /// Where the site is written [default: the book's build-dir, or rulebook-site]
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
        #[command(flatten)]
        engine: EngineChoice,
    },
    /// Serves a book on this machine, and rebuilds it when a file changes
    #[command(after_help = "Example:\n  rulebook serve --port 3000")]
    Serve {
        /// The folder with book.toml [default: the book in this folder, or else Rulebook's own]
        dir: Option<PathBuf>,
        /// The port on 127.0.0.1, or 0 for any that is free
        #[arg(long, value_name = "N", default_value_t = 3000)]
        port: u16,
    },
    /// Starts a book of your own, with a chapter that extends a language
    #[command(after_help = "Example:\n  rulebook init my-course")]
    Init {
        /// The folder for the book. No file in it is overwritten
        dir: PathBuf,
    },
    /// Acts as mdbook's preprocessor
    #[command(hide = true)]
    Preprocess {
        /// mdbook's question `supports RENDERER`
        #[arg(num_args = 2, value_names = ["supports", "RENDERER"])]
        supports: Vec<String>,
    },
}

#[derive(clap::Args)]
#[group(multiple = false)]
pub struct EngineChoice {
    /// Fails if the engine for the browser cannot be built
    #[arg(long)]
    require_wasm: bool,
    /// Builds the static book, whose examples cannot be changed
    #[arg(long)]
    no_wasm: bool,
    /// Takes the engine for the browser from this file, which the same version built
    #[arg(long, value_name = "FILE")]
    wasm: Option<PathBuf>,
}

pub fn run(command: Command, console: &mut Console) -> Result<u8, Refusal> {
    let result = match command {
        Command::Book { dir, out, engine } => book(dir.as_deref(), out, &engine, console),
        Command::Serve { dir, port } => serve(dir.as_deref(), port, console),
        Command::Init { dir } => publish::start_book(&dir).map(|()| {
            let dir = dir.display().to_string();
            let dir = shlex::try_quote(&dir).unwrap_or(dir.as_str().into());
            console.print(&format!(
                "started a book in {dir}\nread it: rulebook serve {dir}\ntest it: rulebook test {dir}\n"
            ));
        }),
        Command::Preprocess { supports } => match supports.last() {
            Some(renderer) => return Ok(u8::from(renderer != "html")),
            None => publish::preprocess(io::stdin().lock()).map(|book| console.print(&book)),
        },
    };
    match result {
        Ok(()) => Ok(0),
        Err(Failure::Unusable(reason)) => Err(Refusal::Usage(reason)),
        Err(failure) => {
            console.complain(&format!("{failure}\n"));
            Ok(if matches!(failure, Failure::Malformed(_)) { 2 } else { 1 })
        }
    }
}

fn book(dir: Option<&Path>, out: Option<PathBuf>, choice: &EngineChoice, console: &mut Console) -> Result<(), Failure> {
    let manuscript = Manuscript::find(dir)?;
    let out = manuscript.destination(out)?;
    let engine = match &choice.wasm {
        Some(file) => Some(given_engine(file, console)?),
        None if choice.no_wasm => None,
        None => match wasm::build() {
            Ok(engine) => Some(engine),
            Err(failure) if choice.require_wasm => return Err(failure),
            Err(failure) => {
                console.complain(&format!("warning: {failure}\nwarning: building the static book instead\n"));
                None
            }
        },
    };
    let mut publisher = Publisher::default();
    let site = publisher.build(&manuscript, engine.map_or(Live::No, Live::Wasm));
    publisher.warnings.iter().for_each(|warning| console.complain(&format!("warning: {warning}\n")));
    site?.write(&out)?;
    console.print(&format!("wrote the book to {}\n", out.display()));
    Ok(())
}

/// The engine in `file`. One of another version is of use only to someone who works on Rulebook's pages.
fn given_engine(file: &Path, console: &mut Console) -> Result<Vec<u8>, Failure> {
    let engine = wasm::read(file)?;
    if let Some(reason) = wasm::mismatch(&engine, file) {
        if std::env::var_os("RULEBOOK_ANY_ENGINE").is_none_or(|value| value != "1") {
            let advice =
                "leave out --wasm to build the right one, or set RULEBOOK_ANY_ENGINE=1 to take it all the same";
            return Err(Failure::Unusable(format!("{reason}; {advice}")));
        }
        console.complain(&format!("warning: {reason}\n"));
    }
    Ok(engine)
}

fn serve(dir: Option<&Path>, port: u16, console: &mut Console) -> Result<(), Failure> {
    let manuscript = Manuscript::find(dir)?;
    Server::bind(port)?.run(&manuscript, &mut |news| {
        match news {
            News::Outcome(text) => console.print(&format!("{text}\n")),
            News::Warning(text) => console.complain(&format!("warning: {text}\n")),
        }
        console.flush();
    })
}
