//! The operators that are spelt like a token between two holes, at which the first of those holes must stop.

use rustc_hash::FxHashMap;

use super::form::{ATOM, Form};
use super::{Grammar, SortId, Symbol};

/// The tightest level of the operators of each family that start with each token, or with none.
pub type OperatorLevels = FxHashMap<(SortId, Option<Symbol>), u16>;

impl Grammar {
    pub(super) fn list_operators(&mut self) {
        let mut levels = OperatorLevels::default();
        for production in self.ctors().map(|ctor| self.production(ctor)).filter(|own| own.form.open_left) {
            let forms: Vec<(&Form, usize)> = match production.operator {
                Some(child) => {
                    let operators = &self.sort(production.holes[child]).productions;
                    operators.iter().map(|&operator| (&self.production(operator).form, 0)).collect()
                }
                None => vec![(&production.form, 1)],
            };
            for (form, position) in forms {
                let token = form.tokens().next().filter(|_| form.sort_at(position).is_none());
                if token.is_some() || form.is_juxtaposition() {
                    let level = levels.entry((self.sort(production.sort).family, token)).or_default();
                    *level = form.precedence.level.max(*level);
                }
            }
        }
        self.operator_levels = levels;
    }

    /// The loosest level at which a term of `sort` stops at `token`, or at another term if there is no token.
    pub(super) fn level_before(&self, sort: SortId, token: Option<Symbol>) -> u16 {
        self.operator_levels.get(&(self.sort(sort).family, token)).map_or(0, |level| (level + 1).min(ATOM))
    }
}
