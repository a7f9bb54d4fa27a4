//! Typesets the derivation builder: the selected goal, the rules to choose from, a remark and the derivation so far.

use super::{Typesetter, each, element, escape, sentence};
use crate::report::{Built, Layout, Remark, RemarkKind, Report, RuleText};

impl Typesetter<'_> {
    /// Each part has a class, by which the page's script finds it.
    pub fn builder(self, report: &Report, built: &Built) -> String {
        // A rule in a button cannot be a link too.
        let sheet = Typesetter::new(self.sheet, &|_| None);
        let rule = |name: &String| self.sheet.rules.iter().find(|rule| rule.name == *name);
        let goal =
            each(&built.goal, |(_, goal)| element("p", "rb-aim", &element("span", "rb-math", &self.formula(goal))));
        let is_hinted = |name: &String| {
            built
                .remark
                .as_ref()
                .is_some_and(|remark| remark.kind == RemarkKind::Hint && remark.rule.as_ref() == Some(name))
        };
        let rules = each(&built.rules, |name| {
            let (class, name_html) = (if is_hinted(name) { " class=\"rb-hinted\"" } else { "" }, escape(name));
            let whole = sheet.rules(rule(name), |_| None);
            format!(
                "<button type=\"button\" data-rule=\"{name_html}\"{class}>{}{whole}</button>",
                element("span", "rb-rule-name", &name_html)
            )
        });
        let chosen = built.remark.as_ref().and_then(|remark| remark.rule.as_ref());
        let ways = each(&built.ways, |(way, premises)| {
            let premises = each(premises, |premise| element("span", "rb-math", &self.formula(premise)) + " ");
            format!(
                "<button type=\"button\" data-rule=\"{}\" data-way=\"{way}\">{premises}</button>",
                each(chosen, |it| escape(it))
            )
        });
        let remark = match &built.remark {
            Some(remark) => sheet.remark(remark, chosen.and_then(rule)),
            None if built.is_finished => said("ok", "complete", "No goal is left"),
            None => String::new(),
        };
        let derivation = each(&report.derivation, |own| self.derivation(own, report.layout.unwrap_or(Layout::Tree)));
        [
            element("div", "rb-choosing", &(goal + &element("div", "rb-palette", &rules))),
            element("div", "rb-said", &(remark + &element("div", "rb-ways", &ways))),
            element("div", "rb-report rb-draft", &(derivation + &each(&report.goals, |goals| self.goals(goals)))),
        ]
        .concat()
    }

    fn remark(self, Remark { kind, text, .. }: &Remark, rule: Option<&RuleText>) -> String {
        match kind {
            RemarkKind::Refusal => said("refuted", "no", text) + &self.rules(rule, |_| None),
            RemarkKind::Hint => said("unfinished", "hint", text) + &self.rules(rule, |_| None),
            RemarkKind::Question => said("unfinished", "which?", text),
            RemarkKind::Notice => said("unfinished", "note", text),
        }
    }
}

fn said(status: &str, badge: &str, text: &str) -> String {
    element(
        "p",
        "rb-summary",
        &format!("<span class=\"rb-badge\" data-status=\"{status}\">{badge}</span> {}.", sentence(text)),
    )
}
