//! The `theorems` command.

use super::report::{self, Fault, Report, Status};
use super::stop::{Asked, Stop};
use super::{Library, Request};
use crate::chapter::UNIFY;
use crate::limits::{Fuel, Limit, Watch};
use crate::rules::Language;
use crate::syntax::Defined;
use crate::theorems::{self, Finding, Options, Standing, Theorem, unification};

impl Library {
    /// The theorems that a language states or inherits.
    pub(crate) fn theorems(&self, language: &Language) -> Defined<Vec<Theorem>> {
        theorems::read(language, &|name| self.language(name).map_err(|stop| stop.into_fault().message))
    }
}

pub fn answer(library: &Library, request: &Request, name: &str, watch: Option<Watch>) -> Report {
    let mut options = Options { cases: request.cases, watch, ..Options::default() };
    options.seed = request.seed.unwrap_or(options.seed);
    if let Fuel::Units(units) = request.limits.fuel {
        options.fuel = units;
    }
    let mut findings = Vec::new();
    let searched = search(library, request, name, &options, &mut findings).and_then(|()| verdict(&findings));
    let theorems = (!findings.is_empty()).then(|| findings.into_iter().map(entry).collect());
    let report = Report { language: Some(name.to_owned()), theorems, ..Report::default() };
    match searched {
        Ok(summary) => Report { status: Status::Unrefuted, summary: Some(summary), ..report },
        Err(stop) => stop.end(report),
    }
}

fn search(library: &Library, request: &Request, name: &str, options: &Options, found: &mut Vec<Finding>) -> Asked<()> {
    let mut run = |names: Vec<&str>, search: &dyn Fn(usize) -> Result<Finding, Limit>| {
        for number in chosen(&names, request, name)? {
            found.push(search(number)?);
        }
        Ok(())
    };
    if name == UNIFY {
        let search = |number| unification::search(unification::THEOREMS[number], unification::by_the_rules, options);
        return run(unification::THEOREMS.iter().map(|(name, _)| *name).collect(), &search);
    }
    let language = library.language(name)?;
    let stated = library.theorems(&language)?;
    run(stated.iter().map(|own| own.name.as_str()).collect(), &|at| theorems::search(&language, &stated[at], options))
}

/// The positions of the theorems that `--only` keeps.
fn chosen(names: &[&str], request: &Request, language: &str) -> Asked<Vec<usize>> {
    let is_named = |name: &str, asked: &String| name.replace('-', " ").eq_ignore_ascii_case(&asked.replace('-', " "));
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
fn verdict(findings: &[Finding]) -> Asked<String> {
    let is_refuted = |finding: &Finding| matches!(finding.standing, Standing::Refuted(_));
    let refuse = |status, complaint: &str, is_at_fault: &dyn Fn(&Finding) -> bool| {
        let names: Vec<_> = findings.iter().filter(|own| is_at_fault(own)).map(|own| own.name.as_str()).collect();
        if names.is_empty() {
            Ok(())
        } else {
            Err(Stop::new(status, Fault::new(format!("{complaint} {}", names.join(", ")))))
        }
    };
    refuse(Status::Refuted, "there is a counterexample to", &|own| own.claimed && is_refuted(own))?;
    refuse(Status::Limit, "the search covered too little of", &|own| own.standing == Standing::Untested)?;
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
