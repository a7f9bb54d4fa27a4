//! Answers that are a substitution, which is right if it is any most general unifier.

use super::{Marked, wrong};
use crate::interpreters::unify::{self, Problem, Shape, TermId};
use crate::limits::Budget;
use crate::query::Request;
use crate::query::stop::{Asked, Stop};
use crate::query::unify::DEFAULT_FUEL;
use crate::report::Report;
use crate::sorting::Sorting;
use crate::syntax::normalise;

const FORMS: &str = "write a unifier as `{x ↦ a, y ↦ g(a)}`, `x = a, y = g(a)` or `[a/x, g(a)/y]`";

/// Each binding of the answer as an equation, the variable first.
pub fn bindings(answer: &str) -> Vec<String> {
    let mut text = normalise(answer).replace("|->", "=").replace("->", "→");
    for link in ["↦", ":=", "≟"] {
        text = text.replace(link, "=");
    }
    // A name for the whole may stand before its bracket.
    let text = text.split_once(['{', '[']).map_or(text.trim_start().trim_start_matches("mgu:"), |(_, inner)| inner);
    let mut depth = 0;
    let parts = text.split(|character: char| {
        depth += i32::from(character == '(') - i32::from(character == ')');
        depth == 0 && ",;\n{}[]".contains(character)
    });
    // An arrow binds only where nothing else does, since a term may hold one too.
    let turned = |part: &str| match part.split_once('/') {
        Some((image, name)) => format!("{name} = {image}"),
        None if part.contains('=') => part.to_owned(),
        None => part.replacen('→', "=", 1),
    };
    parts.map(str::trim).filter(|part| !["", "∅", "id"].contains(part)).map(turned).collect()
}

pub fn mark(request: &Request, truth: &Report, answer: &str) -> Marked {
    let shown = truth.unification.as_ref().ok_or_else(|| Stop::usage("the exercise's equations cannot be read"))?;
    let mut budget = Budget::new(request.limits, DEFAULT_FUEL, None);
    let own = bindings(answer);
    let best = shown.mgu.iter().flat_map(|mgu| &mgu.0).map(|(variable, image)| format!("{variable} = {image}"));
    let lines: Vec<String> =
        shown.equations.iter().map(|own| own.equation.clone()).chain(best).chain(own.clone()).collect();
    let Problem { mut terms, equations, .. } =
        match unify::read(&format!("{{{}}}", lines.join(",\n")), request.vars.as_deref(), &budget) {
            Ok(problem) if problem.equations.len() == lines.len() => problem,
            Err(error) => {
                return Err(error.limit.map_or_else(|| Stop::usage(format!("{}; {FORMS}", error.message)), Stop::from));
            }
            Ok(_) => return Err(Stop::usage(FORMS)),
        };
    let (problem, rest) = equations.split_at(shown.equations.len());
    let (best, given) = rest.split_at(rest.len() - own.len());
    for (at, &(variable, _)) in given.iter().enumerate() {
        if !matches!(terms.shape(variable), Shape::Variable(_)) {
            return Err(wrong(format!("`{}` is not a variable, so nothing can be put for it", terms.print(variable))));
        }
        if given[..at].iter().any(|(earlier, _)| *earlier == variable) {
            return Err(wrong(format!("`{}` is given two terms", terms.print(variable))));
        }
    }
    let sides: Vec<TermId> = problem.iter().flat_map(|&(left, right)| [left, right]).collect();
    let mut open = terms.variables(sides.iter().copied());
    open.retain(|variable| best.iter().all(|(bound, _)| bound != variable));
    let mut apply =
        |mut roots: Vec<TermId>| Asked::Ok(terms.substitute(&mut roots, given, &mut budget).map(|()| roots)?);
    let (sides, mut images) = (apply(sides)?, apply(open.clone())?);
    if let Some(at) = sides.chunks(2).position(|pair| pair[0] != pair[1]) {
        let equation = &shown.equations[at].equation;
        return Err(wrong(format!("with all of that put in at once, the sides of `{equation}` still differ")));
    }
    // A unifier is most general exactly when it only renames the variables that one such unifier leaves open.
    images.retain(|&image| matches!(terms.shape(image), Shape::Variable(_)));
    images.order();
    images.dedup();
    match images.len() == open.len() {
        true => Ok("that is a most general unifier".to_owned()),
        false => Err(wrong(
            "that is a unifier, but not a most general one: it decides something that the equations leave open",
        )),
    }
}
