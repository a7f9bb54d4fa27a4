//! A language's grammar and rules, as text.

use serde::Serialize;

use super::Tokens;

/// A language's grammar and rules, as its chapters write them.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Sheet {
    /// The language's title.
    pub title: String,
    /// The words that are metavariables once their digits and primes are removed.
    pub metavariables: Vec<String>,
    /// The words that the grammar reserves.
    pub keywords: Vec<String>,
    /// The sorts.
    pub grammar: Vec<SortText>,
    /// The rules, grouped by judgement.
    pub rules: Vec<RuleText>,
    /// Those of its productions and rules, once it is to be typeset.
    #[serde(skip)]
    pub(crate) tokens: Tokens,
}

/// A sort of a grammar.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SortText {
    /// Its metavariables.
    pub names: Vec<String>,
    /// What a member is called.
    pub noun: String,
    /// Its productions. A built-in sort, such as the integers, has none.
    pub productions: Vec<String>,
}

impl SortText {
    pub(crate) fn formulas(&self) -> impl Iterator<Item = &String> {
        self.names.iter().chain(&self.productions)
    }
}

/// An inference rule.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct RuleText {
    /// The rule's name.
    pub name: String,
    /// The name of the judgement that it concludes.
    pub judgement: String,
    /// Its premises and side conditions.
    pub premises: Vec<String>,
    /// Its conclusion.
    pub conclusion: String,
    /// The language whose block states it, which may be one that this language extends.
    pub language: String,
    /// The chapter that states it.
    pub file: String,
    /// The line of its bar.
    pub line: usize,
    /// Whether it is an equation of a function, which is written with no bar and no name.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub equation: bool,
}

impl RuleText {
    /// The word that follows an equation: `if` before its premises, `otherwise`, or none.
    pub(crate) fn guard(&self) -> &'static str {
        if !self.premises.is_empty() {
            "if"
        } else if self.name.ends_with(" otherwise") {
            "otherwise"
        } else {
            ""
        }
    }
}
