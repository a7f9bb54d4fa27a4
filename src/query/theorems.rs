//! The `theorems` command.

use super::session::Session;
use super::stop::{Asked, Stop};
use super::{Library, Request};
use crate::chapter::UNIFY;
use crate::limits::{Fuel, Watch};
use crate::proofs::{self, is_named};
use crate::report::{self, Fault, Report, Status};
use crate::rules::Language;
use crate::syntax::Defined;
use crate::theorems::{self, Finding, Options, Standing, Theorem, unification};

/// Receives each theorem's entry as its search ends, with the names of all the theorems that are searched.
pub type TheoremSink<'a> = &'a mut dyn FnMut(&report::Theorem, &[&str]);

impl Library {
    /// Answers `theorems` for the language `name`, and tells `sink` of each result as soon as there is one.
    pub(crate) fn search_live(&self, request: &Request, name: &str, watch: Option<Watch>, sink: TheoremSink) -> Report {
        let mut options = Options { cases: request.cases, watch, ..Options::default() };
        options.seed = request.seed.unwrap_or(options.seed);
        if let Fuel::Units(units) = request.limits.fuel {
            options.fuel = units;
        }
        let mut found = Vec::new();
        let mut keep = |finding, names: &[&str]| {
            let theorem = entry(finding);
            sink(&theorem, names);
            found.push(theorem);
        };
        let searched = match &request.on {
            Some(text) => try_on(self, request, name, text, &options, &mut keep).and_then(|()| verdict_on_one(&found)),
            None if request.store.is_some() => Err(Stop::usage("a search makes up its stores, so --store needs --on")),
            None => search(self, request, name, &options, &mut keep).and_then(|()| verdict(&found)),
        };
        let theorems = (!found.is_empty()).then_some(found);
        let report =
            Report { command: request.command, language: Some(name.to_owned()), theorems, ..Report::default() };
        match searched {
            Ok(summary) => Report { status: Status::Unrefuted, summary: Some(summary), ..report },
            Err(stop) => stop.end(report),
        }
    }

    /// The theorems that a language states or inherits.
    pub(crate) fn theorems(&self, language: &Language) -> Defined<Vec<Theorem>> {
        theorems::read(language, &|name| self.language(name).map_err(|stop| stop.into_fault().message))
    }
}

fn search(
    library: &Library,
    request: &Request,
    name: &str,
    options: &Options,
    keep: &mut dyn FnMut(Finding, &[&str]),
) -> Asked<()> {
    if name == UNIFY {
        let names: Vec<&str> = unification::THEOREMS.iter().map(|(name, _)| *name).collect();
        let numbers = chosen(&names, request, name)?;
        let searched: Vec<&str> = numbers.iter().map(|&number| names[number]).collect();
        for number in numbers {
            keep(unification::search(unification::THEOREMS[number], unification::by_the_rules, options)?, &searched);
        }
        return Ok(());
    }
    let language = library.language(name)?;
    let stated = library.theorems(&language)?;
    let numbers = tested(&language, &stated, request)?;
    let searched: Vec<&str> = numbers.iter().map(|&number| stated[number].name.as_str()).collect();
    let mut left = numbers.iter();
    #[cfg(feature = "cli")]
    if !library.is_altered && numbers.len() > 1 {
        library.search_side_by_side(name, &stated, &numbers, options, &mut |finding| {
            left.next();
            keep(finding, &searched);
        })?;
    }
    left.try_for_each(|&number| {
        keep(theorems::search(&language, &stated[number], options)?, &searched);
        Ok(())
    })
}

/// Tries one program on each theorem that is about programs, and is not marked as false.
fn try_on(
    library: &Library,
    request: &Request,
    name: &str,
    text: &str,
    options: &Options,
    keep: &mut dyn FnMut(Finding, &[&str]),
) -> Asked<()> {
    let language = library.language(name)?;
    let mut session = Session::new(library, request, &language, None);
    let subject = session.read(text, None)?;
    let store = session.situation(subject.term())?.store;
    let stated = library.theorems(&language)?;
    let asked = tested(&language, &stated, request)?.into_iter().map(|number| &stated[number]);
    let asked = asked.filter(|theorem| theorem.claimed || !request.only.is_empty());
    let findings: Vec<_> =
        asked.filter_map(|theorem| theorems::try_on(&language, theorem, subject.term(), &store, options)).collect();
    let tried: Vec<_> = findings.iter().map(|finding| finding.name.as_str()).collect();
    for finding in &findings {
        keep(finding.clone(), &tried);
    }
    Ok(())
}

fn verdict_on_one(findings: &[report::Theorem]) -> Asked<String> {
    let with = |status| -> Vec<_> {
        findings.iter().filter(|own| own.status == status).map(|own| own.name.as_str()).collect()
    };
    let (refuted, open) = (with(Status::Refuted), with(Status::Limit));
    let (status, message) = if !refuted.is_empty() {
        (Status::Refuted, format!("the program is a counterexample to {}", refuted.join(", ")))
    } else if !open.is_empty() {
        (Status::Limit, format!("it is not known whether the program breaks {}", open.join(", ")))
    } else if findings.is_empty() {
        (Status::Limit, "no theorem is about a program, so nothing was tested".to_owned())
    } else {
        return Ok("no theorem was found to fail on this program".to_owned());
    };
    Err(Stop::new(status, Fault::new(message)))
}

/// The positions of the theorems to test. A lemma that has a proof is tested only if it is asked for.
fn tested(language: &Language, stated: &[Theorem], request: &Request) -> Asked<Vec<usize>> {
    let names: Vec<&str> = stated.iter().map(|own| own.name.as_str()).collect();
    let mut numbers = chosen(&names, request, &language.name)?;
    if request.only.is_empty()
        && let Ok(scripts) = proofs::scripts(language, stated, None)
    {
        numbers.retain(|&at| !stated[at].is_lemma || scripts[at].as_ref().is_none_or(|script| script.is_assumed()));
    }
    Ok(numbers)
}

/// The positions of the theorems that `--only` keeps.
pub(super) fn chosen(names: &[&str], request: &Request, language: &str) -> Asked<Vec<usize>> {
    if names.is_empty() {
        let message = format!("`{language}` states no theorems, so nothing was tested");
        return Err(Stop::new(Status::Limit, Fault::new(message)));
    }
    if let Some(stray) = request.only.iter().find(|asked| !names.iter().any(|name| is_named(name, asked))) {
        return Err(Stop::usage(format!("`{language}` has no theorem `{stray}`; it has {}", names.join(", "))));
    }
    let is_kept = |name| request.only.is_empty() || request.only.iter().any(|asked| is_named(name, asked));
    Ok((0..names.len()).filter(|&number| is_kept(names[number])).collect())
}

/// The summary, if every claim came out as marked.
fn verdict(findings: &[report::Theorem]) -> Asked<String> {
    let is_refuted = |finding: &report::Theorem| finding.status == Status::Refuted;
    let refuse = |status, complaint: &str, is_at_fault: &dyn Fn(&report::Theorem) -> bool| {
        let names: Vec<_> = findings.iter().filter(|own| is_at_fault(own)).map(|own| own.name.as_str()).collect();
        if names.is_empty() {
            Ok(())
        } else {
            Err(Stop::new(status, Fault::new(format!("{complaint} {}", names.join(", ")))))
        }
    };
    refuse(Status::Refuted, "there is a counterexample to", &|own| own.claimed && is_refuted(own))?;
    refuse(Status::Limit, "the search covered too little of", &|own| own.status == Status::Limit)?;
    refuse(Status::Limit, "no counterexample was found to what is marked as false:", &|own| {
        !own.claimed && !is_refuted(own)
    })?;
    Ok("every claim came out as marked; a search that finds no counterexample is not a proof".to_owned())
}

fn entry(Finding { name, claimed, standing, tested, notes }: Finding) -> report::Theorem {
    let (status, counterexample) = match standing {
        Standing::Unrefuted => (Status::Unrefuted, None),
        Standing::Refuted(counterexample) => (Status::Refuted, Some(counterexample)),
        Standing::Untested => (Status::Limit, None),
    };
    report::Theorem { name, status, claimed, tested, counterexample, notes }
}
