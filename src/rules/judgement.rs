//! Judgements: their inputs and outputs, the forms that they are written in, and reading one.

use smallvec::SmallVec;

use crate::syntax::{
    Ctor, Form, Grammar, Item, Kind, Origin, Parsed, Parser, SortId, Symbol, SyntaxError, Term, computed,
};

pub type Terms = SmallVec<[Term; 3]>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct JudgementId(pub usize);

/// A judgement with its inputs, whose outputs are to be found.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Goal {
    pub judgement: JudgementId,
    pub inputs: Terms,
}

impl Clone for Goal {
    #[inline]
    fn clone(&self) -> Goal {
        Goal { judgement: self.judgement, inputs: copy_terms(&self.inputs) }
    }
}

/// For so few terms, this takes half the time of a `SmallVec`'s own `clone`.
#[inline]
pub fn copy_terms(terms: &[Term]) -> Terms {
    let mut copy = Terms::new();
    for term in terms {
        copy.push(term.clone());
    }
    copy
}

/// An input or an output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Part {
    pub name: Symbol,
    pub sort: SortId,
}

/// Where a hole of a form goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Position {
    Input(usize),
    Output(usize),
}

/// One way to write a judgement. It may leave parts out.
#[derive(Clone, Debug)]
pub struct Notation {
    pub form: Form,
    /// Whether output uses it when the parts that it leaves out are empty.
    pub printed: bool,
    /// In the form of a last step, the output that would have been the next term.
    pub ends: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Judgement {
    pub name: String,
    pub inputs: Vec<Part>,
    pub outputs: Vec<Part>,
    /// The shortest first. The last has every part.
    pub notations: Vec<Notation>,
    /// The input that is the term under discussion.
    pub subject: usize,
    /// The production of the function whose equations are its rules, if it is one.
    pub function: Option<Ctor>,
}

/// A judgement as a text gives it. A part that its form leaves out is `None`.
#[derive(Clone, Debug)]
pub struct Written {
    pub judgement: JudgementId,
    pub inputs: Vec<Option<Term>>,
    pub outputs: Vec<Option<Term>>,
    /// The message, if it concludes an error in place of its outputs.
    pub error: Option<String>,
}

impl Judgement {
    pub fn position(&self, name: Symbol) -> Option<Position> {
        let among = |parts: &[Part]| parts.iter().position(|part| part.name == name);
        among(&self.inputs).map(Position::Input).or_else(|| among(&self.outputs).map(Position::Output))
    }

    /// The input that an output is the later state of, as `σ'` is of `σ`.
    pub fn earlier(&self, output: usize) -> Option<usize> {
        let later = self.outputs[output];
        let name = later.name.as_str().strip_suffix('\'')?;
        self.inputs.iter().position(|part| part.name.as_str() == name && part.sort == later.sort)
    }

    /// The input that an output stands in for after a step. An output that has none is the step's label.
    pub fn replaces(&self, output: usize, grammar: &Grammar) -> Option<usize> {
        let has_next = (0..self.outputs.len()).any(|other| self.earlier(other) == Some(self.subject));
        let is_like = |part: &Part| grammar.whole(part.sort) == grammar.whole(self.inputs[self.subject].sort);
        let is_next = !has_next && self.outputs.iter().rposition(is_like) == Some(output);
        self.earlier(output).or(is_next.then_some(self.subject))
    }

    /// A form cut before its arrow: the configuration, and the rest.
    pub fn halves(&self, form: &Form) -> Option<(Form, Form)> {
        let (start, result) = form.items.split_at(self.before_outputs(form)?.checked_sub(1)?);
        Some((Form::new(start.to_vec()), Form::new(result.to_vec())))
    }

    /// Reads all that is left as what stands before the arrow.
    pub(super) fn read_inputs(&self, id: JudgementId, parser: &mut Parser) -> Parsed<Written> {
        let halves = self.notations.iter().map(|own| self.halves(&own.form).map_or(own.form.clone(), |own| own.0));
        let forms: Vec<Form> = halves.collect();
        parser.first_of(forms.len(), |parser, at| self.read_as(id, &forms[at], None, parser))
    }

    /// How many items of a form stand before an `error`: all up to the outputs and the bracket that opens them.
    pub fn before_outputs(&self, form: &Form) -> Option<usize> {
        let position = |item: &Item| if let Item::Hole(name, _) = item { self.position(*name) } else { None };
        let first = form.items.iter().position(|(item, _)| matches!(position(item), Some(Position::Output(_))))?;
        if form.items[first..].iter().any(|(item, _)| matches!(position(item), Some(Position::Input(_)))) {
            return None;
        }
        let opens = |at: usize| matches!(form.items[at].0, Item::Token(token) if "⟨<(".contains(token.as_str()));
        Some(first - usize::from(first > 0 && opens(first - 1)))
    }

    pub(super) fn read_as(
        &self,
        id: JudgementId,
        form: &Form,
        ends: Option<usize>,
        parser: &mut Parser,
    ) -> Parsed<Written> {
        let (inputs, outputs) = (vec![None; self.inputs.len()], vec![None; self.outputs.len()]);
        let mut written = Written { judgement: id, inputs, outputs, error: None };
        if let Some(next) = ends {
            written.outputs[next] = Some(Term::Atom(computed::DONE, Origin::NONE));
        }
        let cut = self.before_outputs(form);
        for (at, (item, _)) in form.items.iter().enumerate() {
            if cut == Some(at) && parser.look(1).kind == Kind::Quotation && parser.eat("error") {
                written.error = parser.quotation();
                break;
            }
            match *item {
                Item::Token(token) => parser.expect(token.as_str())?,
                Item::Hole(name, sort) => {
                    let sort = parser.grammar.whole(sort);
                    let term = Some(match form.items.get(at + 1) {
                        Some((Item::Token(token), _)) if cut != Some(at + 1) => parser.term_before(sort, *token)?,
                        Some(_) => parser.term(sort)?,
                        None => parser.whole_term(sort)?,
                    });
                    match self.position(name) {
                        Some(Position::Input(input)) => written.inputs[input] = term,
                        Some(Position::Output(output)) => written.outputs[output] = term,
                        None => {}
                    }
                }
            }
        }
        parser.finish().map(|()| written)
    }

    /// The output that is neither a map nor one of `streams`.
    pub fn result(&self, grammar: &Grammar, streams: &[SortId]) -> Option<usize> {
        self.outputs.iter().position(|part| grammar.sort(part.sort).map().is_none() && !streams.contains(&part.sort))
    }
}

/// Reads all that is left as one of the judgements, in any of its forms.
pub fn read(judgements: &[Judgement], with_functions: bool, parser: &mut Parser) -> Parsed<Written> {
    let wanted = judgements.iter().enumerate().filter(|(_, own)| with_functions || own.function.is_none());
    let forms: Vec<_> = wanted.flat_map(|(index, own)| own.notations.iter().map(move |form| (index, form))).collect();
    if forms.is_empty() {
        return Err(SyntaxError::new("this language declares no judgement", parser.peek().span));
    }
    parser.first_of(forms.len(), |parser, at| {
        let (index, notation) = forms[at];
        judgements[index].read_as(JudgementId(index), &notation.form, notation.ends, parser)
    })
}
