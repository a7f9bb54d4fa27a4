//! Reads what an exercise asks: a `--- question` line, and the likely answers below it.

/// What a question asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Kind {
    Value,
    Store,
    Output,
    Outcome,
    Type,
    Term,
    /// A term with no needless grouping.
    TidyTerm,
    Variables,
    Unifier,
    Unknowns,
    /// The answers to a logic program's goal.
    Answers,
    Atoms,
    Verdict,
    Rule,
    Subterm,
    Line,
    Theorem,
    Trace,
    Derivation,
    /// A goal-oriented derivation.
    Goals,
    /// A proof, which starts from the example's program. The author lists a right one.
    Proof,
    Cells,
    Steps,
    /// How often this rule is used.
    Uses(String),
    /// A number that the author states.
    Number,
    /// One of the answers that the author lists.
    Choice,
}

const KINDS: [(&str, Kind); 25] = [
    ("value", Kind::Value),
    ("store", Kind::Store),
    ("output", Kind::Output),
    ("outcome", Kind::Outcome),
    ("type", Kind::Type),
    ("term", Kind::Term),
    ("tidy term", Kind::TidyTerm),
    ("variables", Kind::Variables),
    ("unifier", Kind::Unifier),
    ("unknowns", Kind::Unknowns),
    ("answers", Kind::Answers),
    ("atoms", Kind::Atoms),
    ("verdict", Kind::Verdict),
    ("rule", Kind::Rule),
    ("subterm", Kind::Subterm),
    ("line", Kind::Line),
    ("theorem", Kind::Theorem),
    ("trace", Kind::Trace),
    ("derivation", Kind::Derivation),
    ("goals", Kind::Goals),
    ("proof", Kind::Proof),
    ("number of cells", Kind::Cells),
    ("number of steps", Kind::Steps),
    ("number", Kind::Number),
    ("choice", Kind::Choice),
];

const USES: &str = "number of uses of ";

/// One thing that an exercise asks about a command's answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Question {
    pub kind: Kind,
    /// The author's own words for it.
    pub label: Option<String>,
    pub replies: Vec<Reply>,
    /// All that follows `--- question`, from which it can be read again.
    pub text: String,
    /// The line of the dashes.
    pub line: usize,
}

/// An answer that the author foresees.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Reply {
    pub text: String,
    pub is_right: bool,
    pub hint: Option<String>,
}

impl Kind {
    fn named(name: &str) -> Result<Kind, String> {
        if let Some(rule) = name.strip_prefix(USES) {
            return Ok(Kind::Uses(rule.trim().to_owned()));
        }
        let kind = KINDS.into_iter().find(|(own, _)| *own == name).map(|(_, kind)| kind);
        kind.ok_or_else(|| {
            let names = KINDS.map(|(name, _)| name).join(", ");
            format!("`{name}` is no kind of question; the kinds are {names}, and {USES}RULE")
        })
    }

    pub fn name(&self) -> String {
        match self {
            Kind::Uses(rule) => format!("{USES}{rule}"),
            _ => KINDS.iter().filter(|(_, kind)| kind == self).map(|(name, _)| *name).collect(),
        }
    }

    /// Whether the author gives the answer, and not the engine.
    pub fn is_stated(&self) -> bool {
        matches!(self, Kind::Number | Kind::Choice)
    }

    /// Whether the answer is the working, and not only its result.
    pub fn is_work(&self) -> bool {
        matches!(self, Kind::Trace | Kind::Derivation | Kind::Goals)
    }
}

impl Question {
    /// The question with no label and no likely answers.
    pub fn of(kind: Kind) -> Question {
        Question { text: kind.name(), kind, label: None, replies: Vec::new(), line: 0 }
    }

    pub fn read(text: &str, line: usize) -> Result<Question, String> {
        let (head, body) = text.split_once('\n').unwrap_or((text, ""));
        let (name, label) = head.split_once(':').unwrap_or((head, ""));
        let kind = Kind::named(name.trim())?;
        let label = Some(label.trim().to_owned()).filter(|label| !label.is_empty());
        let replies = replies(body)?;
        let has = |is_right| replies.iter().any(|reply| reply.is_right == is_right);
        if kind.is_stated() && (label.is_none() || !has(true)) {
            return Err(format!("a `{0}` needs a label, as in `{0}: LABEL`, and a line `right ANSWER`", kind.name()));
        }
        if kind == Kind::Choice && !has(false) {
            return Err("a `choice` needs a line `wrong ANSWER` too".to_owned());
        }
        Ok(Question { kind, label, replies, text: text.to_owned(), line })
    }
}

fn replies(body: &str) -> Result<Vec<Reply>, String> {
    let mut replies: Vec<Reply> = Vec::new();
    for (keyword, text) in statements(body) {
        match (keyword, replies.last_mut()) {
            ("right" | "wrong" | "hint", _) if text.is_empty() => return Err(format!("nothing follows `{keyword}`")),
            ("right" | "wrong", _) => replies.push(Reply { text, is_right: keyword == "right", hint: None }),
            ("hint", Some(Reply { hint: hint @ None, .. })) => {
                *hint = Some(text.split_whitespace().collect::<Vec<_>>().join(" "));
            }
            ("hint", _) => return Err("each `hint` follows a `wrong` or `right` line of its own".to_owned()),
            _ => return Err(format!("a line starts with `wrong`, `right` or `hint`, and not with `{keyword}`")),
        }
    }
    Ok(replies)
}

/// The first word of each line that is not indented, and the rest. The lines that go on lose their common indentation.
fn statements(body: &str) -> Vec<(&str, String)> {
    let indent = |line: &str| line.len() - line.trim_ascii_start().len();
    let lines: Vec<&str> = body.lines().filter(|line| !line.trim().is_empty()).collect();
    let mut statements = Vec::new();
    for lines in lines.chunk_by(|_, next| indent(next) > 0) {
        let (first, below) = (lines[0].trim(), &lines[1..]);
        let (keyword, rest) = first.split_once(' ').unwrap_or((first, ""));
        let margin = below.iter().map(|line| indent(line)).min().unwrap_or_default();
        let below: Vec<&str> = below.iter().map(|line| &line[margin..]).collect();
        statements.push((keyword, format!("{rest}\n{}", below.join("\n")).trim().to_owned()));
    }
    statements
}
