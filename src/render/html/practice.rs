//! Typesets problems, each with its solution folded away.

use super::{Typesetter, each, element, sentence, unless_empty};
use crate::report::Problem;

impl Typesetter<'_> {
    pub(super) fn problems(self, problems: &[Problem]) -> String {
        let items = each(problems, |problem| {
            let (task, program) =
                (sentence(&problem.task), element("pre", "rb-program", &self.program(&problem.program)));
            let key = each(problem.key(), |report| self.report(report));
            let key = element("details", "rb-solution", &format!("<summary>Solution</summary>{key}"));
            format!("<li><p>{task}</p>{program}{key}</li>")
        });
        unless_empty(&items, |items| element("ol", "rb-problems", items))
    }
}
