//! The names that people call rules by: other spellings, declared other names, and rules that are taken for each other.

use super::language::Language;
use super::rule::{Rule, same_name};
use crate::syntax::{Defined, Statement, latex};

/// What the `rule` and `confused` statements say. They hold only for the rules that a language has, so an extension
/// may remove one.
#[derive(Clone, Debug, Default)]
pub struct RuleNames {
    /// Another name, with the rule's own.
    aliases: Vec<(String, String)>,
    /// Rules that are taken for each other, with the advice for someone who does.
    confusions: Vec<(Vec<String>, String)>,
}

/// A name with no capitals, and no hyphen between its words.
fn loose(name: &str) -> String {
    let name = latex::printed(name).to_lowercase().replace("!=", "≠").replace("->", "→");
    let (body, last) = name.split_at(name.floor_char_boundary(name.len().saturating_sub(1)));
    body.replace(['-', '_', ' '], "") + last
}

fn listed(names: &str) -> Vec<String> {
    names.split(',').map(str::trim).filter(|name| !name.is_empty()).map(str::to_owned).collect()
}

impl RuleNames {
    pub fn declare(&mut self, statement: &Statement) -> Defined<()> {
        let (keyword, rest) = statement.keyword();
        let text = rest.split_whitespace().collect::<Vec<_>>().join(" ");
        if keyword == "rule" {
            let usage = || statement.error("write this as `rule NAME also NAME, NAME…`");
            let (own, others) = text.split_once(" also ").ok_or_else(usage)?;
            self.aliases.extend(listed(others).into_iter().map(|other| (other, own.to_owned())));
            return Ok(());
        }
        match text.strip_suffix('"').and_then(|text| text.split_once(" says \"")) {
            Some((names, advice)) if listed(names).len() > 1 => {
                self.confusions.push((listed(names), advice.to_owned()))
            }
            _ => return Err(statement.error("write this as `confused NAME, NAME  says \"ADVICE\"`")),
        }
        Ok(())
    }
}

impl Language {
    /// The rule of this name, however it is spelt. A rule's own name comes before another's alias.
    pub fn rule_named(&self, name: &str) -> Option<&Rule> {
        self.rule_of_own_name(name).or_else(|| {
            let name = loose(name);
            let mut aliases = self.names.aliases.iter().rev().filter(|(alias, _)| same_name(&loose(alias), &name));
            aliases.find_map(|(_, own)| self.rule_of_own_name(own))
        })
    }

    fn rule_of_own_name(&self, name: &str) -> Option<&Rule> {
        self.rules.iter().find(|rule| rule.name == name).or_else(|| {
            let name = loose(name);
            self.rules.iter().find(|rule| same_name(&loose(&rule.name), &name))
        })
    }

    /// What to tell someone whose line is wrong, and has the names `written` where the rules `fitting` would do.
    pub(super) fn notes_on_names(&self, written: &[String], fitting: &[String]) -> Vec<String> {
        let mut notes = Vec::new();
        for name in written.iter().filter(|name| self.rule_of_own_name(name).is_none()) {
            if let Some(rule) = self.rule_named(name) {
                notes.push(format!("`{name}` is another name for {}", rule.name));
            }
        }
        for (group, advice) in &self.names.confusions {
            let among = |names: &[String]| -> Vec<&str> {
                let own = names.iter().filter_map(|name| self.rule_named(name)).map(|rule| rule.name.as_str());
                own.filter(|own| group.iter().any(|member| same_name(member, own))).collect()
            };
            if among(written).iter().zip(among(fitting)).any(|(written, fitting)| *written != fitting) {
                notes.push(advice.clone());
            }
        }
        notes
    }
}
