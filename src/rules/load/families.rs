//! Ties the metavariables of a rule to its sequences: `e1` is the first of `e1, …, en`, and `j` is the index of `ej`.

use crate::rules::rule::Rule;
use crate::syntax::{Grammar, Meta, Origin, Term, computed};

pub fn tie(grammar: &Grammar, rule: &mut Rule) {
    let used: Vec<Meta> = rule.terms().flat_map(Term::metas).collect();
    let parts: Vec<Term> = rule.terms().flat_map(Term::subterms).cloned().collect();
    let tied = |meta: Meta| {
        let name = meta.name.as_str();
        if let Some(letter) = name.strip_prefix('#') {
            let is_number = |own: &&Meta| grammar.sort(own.sort).lexical() == Some(crate::syntax::Head::INTEGER);
            return Some(Term::Meta(
                *used.iter().filter(is_number).find(|own| own.name.as_str() == letter)?,
                Origin::NONE,
            ));
        }
        let digits: String = name.chars().filter(char::is_ascii_digit).collect();
        let letters: String = name.chars().filter(|own| !own.is_ascii_digit() && *own != '_').collect();
        let family = *used.iter().find(|own| own.name.as_str().strip_suffix("[]") == Some(&letters))?;
        let index: i64 = digits.parse().ok().filter(|&index| index > 0 || has_a_zeroth(&parts, family))?;
        Some(grammar.node(computed::ELEMENT, [Term::Meta(family, Origin::NONE), Term::Int(index, Origin::NONE)]))
    };
    for pattern in rule.terms_mut() {
        *pattern = grammar.fill(pattern, &mut |meta| tied(meta).unwrap_or(Term::Meta(meta, Origin::NONE)));
    }
}

/// Whether a range of the family starts at 0, or the rule writes an element such as `σ_{i-1}`.
fn has_a_zeroth(parts: &[Term], family: Meta) -> bool {
    let has_it = |part: &Term| part.metas().any(|meta| meta == family);
    parts.iter().any(|part| match (part.ctor(), part.children()) {
        (Some(computed::RANGE), [cell, _, Term::Int(0, _), ..]) => has_it(cell),
        (Some(computed::ELEMENT), [own, index]) if has_it(own) => {
            let is_in_a_range = |range: &Term| range.ctor() == Some(computed::RANGE) && has_it(&range.children()[0]);
            index.children().get(1).is_some_and(crate::rules::matcher::is_minus) && !parts.iter().any(is_in_a_range)
        }
        _ => false,
    })
}
