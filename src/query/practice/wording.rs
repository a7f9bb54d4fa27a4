//! Says what a problem asks: in a sentence, and as the arguments of a command.

use crate::query::{Command, Layout, Request};

pub fn task(request: &Request) -> String {
    let Request { var, with, store, input, .. } = request;
    let what = match (request.command, request.show) {
        (Command::Parse, _) => "Put in all the parentheses",
        (Command::Fv, _) => "List the free variables",
        (Command::Subst, _) => {
            return format!(
                "Substitute `{}` for `{}`.",
                with.as_deref().unwrap_or_default(),
                var.as_deref().unwrap_or_default()
            );
        }
        (Command::Type, None) => "Find the type, or show that there is none",
        (Command::Type, Some(Layout::Equations)) => "Write the type equations and solve them",
        (Command::Type, _) => "Derive the type",
        (Command::Canonical, _) => "Say whether this is a canonical form",
        (Command::Steps, _) => "Write every step with its rules",
        (Command::Derive, Some(Layout::Goals)) => "Write the goal-oriented derivation",
        (Command::Derive, _) => "Write the derivation",
        (Command::Denote, _) => "Find the denotation",
        (Command::Check, _) => "Find the first line that does not follow its rule",
        (Command::Unify, _) => "Find the most general unifier, or the rule that fails",
        _ => "Find the result",
    };
    let store = store.as_ref().map(|entries| format!(", from the store `{{{}}}`", entries.replace('=', " ↦ ")));
    let input = input.as_ref().map(|items| format!(", with the input `{items}`"));
    format!("{what}{}{}.", store.unwrap_or_default(), input.unwrap_or_default())
}

pub fn flags(Request { store, input, var, with, parens, .. }: &Request) -> Vec<String> {
    let mut flags = Vec::from_iter(parens.then(|| "--parens".to_owned()));
    for (name, value) in [("--store", store), ("--input", input), ("--var", var), ("--with", with)] {
        if let Some(value) = value {
            flags.extend([name.to_owned(), value.clone()]);
        }
    }
    flags
}
