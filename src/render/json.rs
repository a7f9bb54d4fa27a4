//! A report as one JSON object. Derivations nest too deeply for serde, so they are written here.

use serde::Serialize;

use crate::report::{Command, Derivation, Report, State, Step};

/// The report as one line of JSON.
pub fn render(report: &Report) -> String {
    let mut object = match &report.steps {
        Some(steps) if steps.iter().any(|step| step.derivation.is_some()) => {
            let mut object = Object::of(&Report { steps: None, ..report.clone() });
            object.insert("steps", &format!("[{}]", steps.iter().map(step).collect::<Vec<_>>().join(",")));
            object
        }
        _ => Object::of(report),
    };
    if let Some(unification) = &report.unification {
        object.insert("variables", &value(&unification.variables));
        object.insert("equations", &value(&unification.equations));
        if report.steps.is_none() || report.command == Command::Unify {
            object.insert("steps", &value(&unification.steps));
        }
        if let Some(mgu) = &unification.mgu {
            object.insert("mgu", &value(mgu));
        }
    }
    object.close(report.derivation.as_ref())
}

/// One entry of `steps`.
pub fn step(step: &Step) -> String {
    Object::of(step).close(step.derivation.as_ref())
}

/// The text of an object that has a member already, and is not yet closed.
struct Object(String);

impl Object {
    fn of(members: &impl Serialize) -> Self {
        let mut text = value(members);
        text.pop();
        Object(text)
    }

    fn insert(&mut self, key: &str, json: &str) {
        self.0.extend([",\"", key, "\":", json]);
    }

    fn close(mut self, derivation: Option<&Derivation>) -> String {
        if let Some(derivation) = derivation.filter(|derivation| !derivation.nodes.is_empty()) {
            self.insert("derivation", &nested(derivation));
        }
        self.0 + "}"
    }
}

fn value(data: &impl Serialize) -> String {
    serde_json::to_string(data).expect("a report's keys are strings")
}

fn nested(derivation: &Derivation) -> String {
    let mut text = String::new();
    let mut open = vec![[0].iter()];
    while let Some(siblings) = open.last_mut() {
        let Some(&index) = siblings.next() else {
            open.pop();
            text.push_str(if open.is_empty() { "" } else { "]}" });
            continue;
        };
        let node = &derivation.nodes[index];
        let mut object = Object(format!("{{\"rule\":{}", value(&node.rule)));
        object.insert("conclusion", &value(&node.conclusion));
        object.insert("conditions", &value(&node.conditions));
        if node.state != State::Derived {
            object.insert("state", &value(&node.state));
        }
        object.insert("premises", "[");
        text.extend([if text.ends_with('}') { "," } else { "" }, &object.0]);
        open.push(node.premises.iter());
    }
    text
}
