//! A derivation that a reader is building, as a page shows it.

/// What the builder has to say besides the derivation, which is the report's own.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Built {
    /// The position of the selected goal among the open ones, and its text.
    pub goal: Option<(usize, String)>,
    /// The rules that conclude its judgement.
    pub rules: Vec<String>,
    /// The premises of each way in which the chosen rule fits, if there are several, with the way's number.
    pub ways: Vec<(usize, Vec<String>)>,
    pub remark: Option<Remark>,
    /// Whether what the reader did last added to the derivation.
    pub has_chosen: bool,
    pub is_finished: bool,
}

/// The builder's answer to what the reader did last.
#[derive(Clone, Debug, PartialEq)]
pub struct Remark {
    pub kind: RemarkKind,
    pub text: String,
    /// The rule that it is about.
    pub rule: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RemarkKind {
    Refusal,
    Hint,
    /// A rule fits in several ways.
    Question,
    Notice,
}
