//! A worksheet: the problems, and then their key.

use super::{indented, plain};
use crate::report::Problem;

pub fn worksheet(problems: &[Problem]) -> String {
    let (mut sheet, mut key) = (Vec::new(), Vec::new());
    for (problem, number) in problems.iter().zip(1..) {
        sheet.push(format!("{number}. {}\n{}", problem.task, indented(&problem.program, 4)));
        key.push(format!("Solution {number}\n{}", indented(&problem.key().map(plain).collect::<String>(), 4)));
    }
    [sheet, key].concat().join("\n")
}
