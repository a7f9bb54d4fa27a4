//! Request to report.

mod advice;
mod ask;
mod bisimilar;
mod build;
pub mod check;
mod configuration;
mod denote;
mod derivation;
mod doubts;
mod equations;
mod equiv;
mod evaluate;
mod explore;
mod fast;
mod goals;
mod lacks;
mod layers;
mod library;
mod logic;
mod mark;
mod phrases;
mod pictures;
mod practice;
mod proofs;
#[cfg(test)]
mod properties;
mod request;
mod session;
mod sheet;
#[cfg(feature = "cli")]
mod side_by_side;
mod starts;
mod stop;
mod terms;
mod theorems;
mod tokens;
mod typing;
pub mod unify;
mod working;

pub use build::{BUILT, Building, Construction};
pub use layers::founds;
pub use library::Library;
pub use mark::{Marker, Posed};
pub use practice::KINDS;
pub use request::{Engine, Equivalence, Request};
pub use tokens::Setting;

use crate::report::Report;
pub use crate::report::{Command, Layout};

use self::library::StepSink;
use self::session::Session;
use self::stop::Stop;
use crate::limits::Watch;

fn answer(library: &Library, request: &Request, watch: Option<Watch>, sink: Option<StepSink>) -> Report {
    let language = match (request.command, &request.language) {
        (Command::Practice, _) => return library.practice(request, watch).0,
        (Command::Unify, _) => return unify::answer(request, watch),
        (_, Some(name)) if library.is_logic(name) => return logic::answer(request, watch),
        (Command::Theorems, Some(name)) => return library.search_live(request, name, watch, &mut |_, _| {}),
        (Command::Prove, Some(name)) => return library.prove(request, name, watch),
        (_, Some(name)) => library.language(name),
        (_, None) => Err(Stop::usage(format!("name a language; the languages are {}", library.languages().join(", ")))),
    };
    let language = match language {
        Ok(language) => language,
        Err(stop) => return stop.end(Report::default()),
    };
    let mut session = Session::new(library, request, &language, watch);
    if request.vars.is_some() {
        session.report.warnings.push("--vars has a meaning only for `unify` and in `logic`".to_owned());
    }
    let asked = match request.command {
        command if request.show == Some(Layout::Goals) && command != Command::Derive => {
            Err(Stop::usage("`--show goals` goes with `derive`; try `--show outline`"))
        }
        command if request.show == Some(Layout::Equations) && command != Command::Type => {
            Err(Stop::usage("`--show equations` goes with `type`; try `--show outline`"))
        }
        Command::Parse => session.parse(),
        Command::Subst => session.substitute(),
        Command::Fv => session.free_variables(),
        Command::Type => session.infer(),
        Command::Canonical => session.canonical(),
        Command::Run | Command::Steps | Command::Derive => session.evaluate(sink),
        Command::Ask => session.ask(),
        Command::Graph => session.graph(),
        Command::Denote => session.denote(),
        Command::Equiv => session.equivalence(),
        Command::Check => session.check(),
        Command::Rules => session.sheet(),
        _ => Err(Stop::usage("this command is not built")),
    };
    match asked {
        Ok(()) => session.report,
        Err(stop) => session.advise_on_types(stop).end(session.report),
    }
}
