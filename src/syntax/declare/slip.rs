//! Reads the statement that names a usual mistake.

use super::{Defined, Statement};
use crate::syntax::form::{Form, Item};
use crate::syntax::slips::{ELLIPSIS, Slip};
use crate::syntax::{Grammar, SortKind};

pub const USAGE: &str = "slip TOKENS | TOKENS…  [for  TOKENS]  says \"ADVICE\"";

/// One slip for each alternative.
pub fn read(statement: &Statement, grammar: &Grammar) -> Defined<Vec<Slip>> {
    let usage = || statement.error(format!("write this as `{USAGE}`"));
    let text = statement.keyword().1.split_whitespace().collect::<Vec<_>>().join(" ");
    let (forms, says) = text.strip_suffix('"').and_then(|text| text.split_once(" says \"")).ok_or_else(usage)?;
    let (wrong, right) = forms.rsplit_once(" for ").map_or((forms, None), |(wrong, right)| (wrong, Some(right)));
    let right = right.map(|right| Form::read(right, grammar));
    let is_ellipsis =
        |item: Option<&(Item, bool)>| matches!(item, Some((Item::Token(token), _)) if token.as_str() == ELLIPSIS);
    let slip = |text: &str| {
        let wrong = Form::read(text, grammar);
        let is_token =
            |sort| matches!(grammar.sort(sort).kind, SortKind::Variable | SortKind::Name | SortKind::Integer);
        if let Some((name, _)) = wrong.holes().find(|&(_, sort)| !is_token(sort)) {
            return Err(
                statement.error(format!("a hole of a slip is one name or number; write `…` in place of `{name}`"))
            );
        }
        if wrong.items.is_empty() || is_ellipsis(wrong.items.first()) || is_ellipsis(wrong.items.last()) {
            return Err(statement.error("a slip starts and ends with a token, a name or a number"));
        }
        Ok(Slip { wrong, right: right.clone(), says: says.replace(ELLIPSIS, "…") })
    };
    wrong.split(" | ").map(slip).collect()
}
