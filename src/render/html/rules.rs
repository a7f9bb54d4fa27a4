//! Typesets rules and grammars.

use super::{Typesetter, each, element, escape, scrolling, unless_empty};
use crate::report::{Formula, RuleText, Sheet, SortText};

impl Typesetter<'_> {
    /// Each rule as premises over a bar, with the name beside it. `anchor` gives the `id` of one that has it here.
    pub fn rules<'r>(
        self,
        rules: impl IntoIterator<Item = &'r RuleText>,
        anchor: impl Fn(&RuleText) -> Option<String>,
    ) -> String {
        let rules = each(rules, |rule| {
            let premises = each(&rule.premises, |premise| format!("<span>{}</span> ", self.formula(premise)));
            let premises = element("div", "rb-premises", &premises);
            let conclusion = element("div", "rb-conclusion", &self.formula(&rule.conclusion));
            let id = each(anchor(rule), |id| format!(" id=\"{}\"", escape(&id)));
            if rule.equation {
                let guard = unless_empty(rule.guard(), |word| {
                    format!("<div class=\"rb-guard\"><i class=\"rb-muted\">{word}</i>{premises}</div>")
                });
                let name = self.rule_name(&rule.name);
                return format!("<div class=\"rb-rule rb-equation\"{id}>{conclusion}{guard}{name}</div>");
            }
            format!("<div class=\"rb-rule\"{id}>{premises}{conclusion}{}</div>", self.rule_name(&rule.name))
        });
        unless_empty(&rules, |rules| element("div", "rb-rules", rules))
    }

    /// The rules that a language drops from the one that it extends.
    pub fn removals<'n>(self, names: impl Iterator<Item = &'n str>) -> String {
        each(names, |name| {
            element("p", "rb-removal", &format!("without {}", element("s", "rb-rule-name", &escape(name))))
        })
    }

    /// One row for each sort: its metavariables, its productions and what it is called.
    pub fn grammar(self, sorts: &[SortText]) -> String {
        let rows = each(sorts, |sort| {
            let noun = element("span", "rb-noun", &escape(&sort.noun));
            let (sign, body) = if sort.productions.is_empty() {
                ("∈", noun)
            } else {
                let production = |text: &String| match text.as_str() {
                    "..." => "<span class=\"rb-production\">…</span> ".to_owned(),
                    // Quotes only tell the loader that something is a token.
                    text => element("span", "rb-production", &self.formula(text).replace("&quot;", "")) + " ",
                };
                ("::=", each(&sort.productions, production) + &noun)
            };
            format!(
                "<span>{}</span><span>{sign}</span><div>{body}</div>",
                self.formula(Formula::join(&sort.names, ", "))
            )
        });
        unless_empty(&rows, |rows| scrolling(&element("div", "rb-grammar", rows)))
    }

    /// The grammar, then the rules of each judgement.
    pub fn sheet(self, shown: &Sheet, anchor: impl Fn(&RuleText) -> Option<String>) -> String {
        let caption = |text: &str| element("p", "rb-caption", &escape(text));
        let grammar = unless_empty(&self.grammar(&shown.grammar), |grammar| caption("syntax") + grammar);
        let judgements = each(shown.rules.chunk_by(|one, next| one.judgement == next.judgement), |rules| {
            caption(&rules[0].judgement) + &self.rules(rules, &anchor)
        });
        element("div", "rb-sheet", &(grammar + &judgements))
    }
}
