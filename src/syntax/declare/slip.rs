//! Reads the statements that name usual mistakes.

use super::{Defined, Statement};
use crate::syntax::form::{Form, Item, unquoted};
use crate::syntax::slips::{ELLIPSIS, Slip};
use crate::syntax::{Grammar, SortKind, Symbol};

pub const USAGE: &str = "slip TOKENS | TOKENS…  [for  TOKENS]  says \"ADVICE\"";
pub const MISSING_USAGE: &str = "missing TOKENS  says \"ADVICE\"";
pub const LACKS_USAGE: &str = "lacks TOKENS | TOKENS…  [says \"ADVICE\"]";

/// What stands before `says`, and the advice if there is any.
fn parts(statement: &Statement) -> (String, Option<String>) {
    let text = statement.keyword().1.split_whitespace().collect::<Vec<_>>().join(" ");
    match text.strip_suffix('"').and_then(|text| text.split_once(" says \"")) {
        Some((forms, says)) => (forms.to_owned(), Some(says.replace(ELLIPSIS, "…"))),
        None => (text, None),
    }
}

fn pattern(text: &str, statement: &Statement, grammar: &Grammar) -> Defined<Form> {
    let wrong = Form::read(text, grammar);
    let is_token = |sort| matches!(grammar.sort(sort).kind, SortKind::Variable | SortKind::Name | SortKind::Integer);
    if let Some((name, _)) = wrong.holes().find(|&(_, sort)| !is_token(sort)) {
        return Err(statement.error(format!("a hole of a slip is one name or number; write `…` in place of `{name}`")));
    }
    let is_ellipsis =
        |item: Option<&(Item, bool)>| matches!(item, Some((Item::Token(token), _)) if token.as_str() == ELLIPSIS);
    if wrong.items.is_empty() || is_ellipsis(wrong.items.first()) || is_ellipsis(wrong.items.last()) {
        return Err(statement.error("a slip starts and ends with a token, a name or a number"));
    }
    Ok(wrong)
}

/// One slip for each alternative.
pub fn read(statement: &Statement, grammar: &Grammar) -> Defined<Vec<Slip>> {
    let (forms, Some(says)) = parts(statement) else { return Err(statement.error(format!("write this as `{USAGE}`"))) };
    let (wrong, right) = forms.rsplit_once(" for ").map_or((&*forms, None), |(wrong, right)| (wrong, Some(right)));
    let right = right.map(|right| Form::read(right, grammar));
    let slip = |text| Ok(Slip { wrong: pattern(text, statement, grammar)?, right: right.clone(), says: says.clone() });
    wrong.split(" | ").map(slip).collect()
}

pub fn read_missing(statement: &Statement, grammar: &Grammar) -> Defined<Slip> {
    match parts(statement) {
        (right, Some(says)) => {
            Ok(Slip { wrong: Form::new(Vec::new()), right: Some(Form::read(&right, grammar)), says })
        }
        _ => Err(statement.error(format!("write this as `{MISSING_USAGE}`"))),
    }
}

pub fn read_lacks(statement: &Statement, grammar: &Grammar) -> Defined<Vec<Slip>> {
    let (forms, says) = parts(statement);
    if says.is_none() && forms.contains(" says ") {
        return Err(statement.error(format!("write this as `{LACKS_USAGE}`")));
    }
    let lack = |text: &str| {
        // A lone word is never a hole, whatever an extension calls its metavariables.
        let wrong = if text.contains(' ') {
            pattern(text, statement, grammar)?
        } else {
            Form::new(vec![(Item::Token(Symbol::new(unquoted(text))), false)])
        };
        Ok(Slip { wrong, right: None, says: says.clone().unwrap_or_default() })
    };
    forms.split(" | ").map(lack).collect()
}
