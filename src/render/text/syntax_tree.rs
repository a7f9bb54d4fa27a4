//! A term's tree as an outline. It is also the text that stands for the picture in a page.

use crate::report::{Occurrence, SyntaxTree};

/// One line for each node, below its parent. The binders are numbered, and each use names its own.
pub fn outline(SyntaxTree { nodes, .. }: &SyntaxTree) -> String {
    let number = |binder: usize| nodes[..=binder].iter().filter(|it| it.occurrence == Some(Occurrence::Binder)).count();
    let (mut text, mut depths) = (String::new(), vec![0; nodes.len()]);
    for (position, node) in nodes.iter().enumerate() {
        for &child in &node.children {
            depths[child] = depths[position] + 1;
        }
        let remark = match node.occurrence {
            Some(Occurrence::Binder) => format!("  (binder {})", number(position)),
            Some(Occurrence::BoundBy(binder)) => format!("  (bound by {})", number(binder)),
            Some(Occurrence::Free) => "  (free)".to_owned(),
            None => String::new(),
        };
        text += &format!("{}{}{remark}\n", "  ".repeat(depths[position] + 1), node.label);
    }
    text
}
