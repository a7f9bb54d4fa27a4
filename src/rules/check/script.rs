//! Reads the lines of a text as a derivation or as a trace.

use std::cell::Cell;

use super::lines::{self, Line, shifted};
use crate::limits::{Limit, Limits};
use crate::rules::judgement::{Goal, JudgementId, Terms, Written};
use crate::rules::language::{Language, Situation};
use crate::syntax::{
    Form, Item, Kind, MapKind, MapNames, Mode, Parsed, Parser, SortId, Span, Symbol, SyntaxError, Term,
};

/// A text that is cut into lines, and whose first line has been read.
pub struct Script<'a> {
    pub(super) language: &'a Language,
    pub(super) text: &'a str,
    limits: Limits,
    lines: Vec<Line>,
    /// The lines such as `σ1 = σ[1/x]`, with the sort of each.
    definitions: Vec<(Line, SortId)>,
    /// The step relation, if the text is a trace.
    steps: Option<Steps>,
    /// The highest unknown handed out.
    unknowns: Cell<u32>,
}

/// The forms of a step relation, each cut before its arrow.
struct Steps {
    judgement: JudgementId,
    starts: Vec<(Form, Option<usize>)>,
    results: Vec<(Form, Option<usize>)>,
}

/// A judgement with every part. One that the text leaves out is an unknown.
#[derive(Clone, Debug)]
pub struct Said {
    pub goal: Goal,
    /// An error has none.
    pub outputs: Terms,
    pub error: Option<String>,
    /// The unknowns that stand for the parts left out.
    pub omitted: Terms,
    /// Whether a part is left as `?`.
    pub is_open: bool,
}

/// A line of a derivation.
pub struct Node {
    pub line: Line,
    /// A line that is only `?` says nothing.
    pub said: Option<Said>,
    pub premises: Vec<usize>,
    pub conditions: Vec<Span>,
}

/// A step of a trace, with its derivation if one stands below it.
pub struct Step {
    pub node: Node,
    pub derivation: Vec<Node>,
}

pub enum Work {
    Derivation(Vec<Node>),
    Trace(Box<(Span, Said)>, Vec<Step>),
}

/// A term, a sign and a store as a pair in brackets, after the first `kept` items of the form.
fn bracketed(language: &Language, form: &Form, kept: usize) -> Option<Form> {
    let token = |text| (Item::Token(Symbol::new(text)), false);
    let (before, &[first @ (Item::Hole(_, sort), _), (Item::Token(_), _), second @ (Item::Hole(..), _)]) =
        form.items.split_at_checked(kept)?
    else {
        return None;
    };
    let (term, store) = if language.is_term(sort) { (first, second) } else { (second, first) };
    Some(Form::new([before, &[token("⟨"), term, token(","), store, token("⟩")]].concat()))
}

impl Steps {
    fn of(language: &Language) -> Option<Steps> {
        let (judgement, _) = language.asks.steps?;
        let own = language.judgement(judgement);
        let halves = own.notations.iter().filter_map(|notation| {
            let (start, result) = own.halves(&notation.form)?;
            Some(((start, None), (result, notation.ends)))
        });
        let (mut starts, mut results): (Vec<(Form, _)>, Vec<(Form, _)>) = halves.unzip();
        // A term and its store are printed as `⟨t, μ⟩`, however the judgement writes them.
        if !language.has_several_terms(judgement) {
            let printed =
                |(form, ends): &(Form, Option<usize>), arrow| Some((bracketed(language, form, arrow)?, *ends));
            starts.extend(starts.iter().filter_map(|start| printed(start, 0)).collect::<Vec<_>>());
            results.extend(results.iter().filter_map(|result| printed(result, 1)).collect::<Vec<_>>());
        }
        // A plain trace is printed with `→`, whatever the judgement's own arrow is.
        let arrow = Item::Token(Symbol::new("→"));
        if results.iter().all(|(form, _)| form.items.iter().all(|(item, _)| *item != arrow)) {
            for (mut form, ends) in results.clone() {
                form.items[0].0 = arrow;
                results.push((form, ends));
            }
        }
        Some(Steps { judgement, starts, results })
    }

    fn starts_with_arrow(&self, language: &Language, line: &Line) -> bool {
        let is_arrow = |(form, _): &(Form, _)| match form.items[0].0 {
            Item::Token(arrow) => Parser::new(&language.grammar, "", &line.opening, Mode::Notation).eat(arrow.as_str()),
            Item::Hole(..) => false,
        };
        self.results.iter().any(is_arrow)
    }

    fn read(&self, language: &Language, forms: &[(Form, Option<usize>)], parser: &mut Parser) -> Parsed<Written> {
        let judgement = language.judgement(self.judgement);
        parser.first_of(forms.len(), |parser, at| judgement.read_as(self.judgement, &forms[at].0, forms[at].1, parser))
    }
}

type Read<'r> = &'r dyn Fn(&mut Parser) -> Parsed<Written>;

impl<'a> Script<'a> {
    pub fn new(language: &'a Language, text: &'a str, limits: Limits) -> Parsed<Self> {
        if text.len() > limits.source.min(u32::MAX as usize) {
            return Err(SyntaxError::past(Limit::Source(limits.source), Span::default()));
        }
        let (lines, definitions, unknowns) = Default::default();
        let mut script = Script { language, text, limits, lines, definitions, steps: None, unknowns };
        for line in lines::split(language, text)? {
            match script.defined_sort(&line) {
                Some(sort) => script.definitions.push((line, sort)),
                None => script.lines.push(line),
            }
        }
        if script.lines.is_empty() {
            return Err(SyntaxError::new("there is no derivation or trace to check", Span::default()));
        }
        script.steps = Steps::of(language).filter(|steps| script.is_trace(steps));
        Ok(script)
    }

    /// Whether it is more than a result: a judgement with a rule or with premises, or a trace that has a step.
    pub fn has_work(&self) -> bool {
        let has_step = |steps: &Steps| self.lines.iter().any(|line| steps.starts_with_arrow(self.language, line));
        let is_argued = self.lines.len() > 1 || self.lines[0].head != self.lines[0].span;
        self.steps.as_ref().is_some_and(has_step) || is_argued && self.is_judgement()
    }

    /// Whether the first line is a whole judgement, and not the start of a trace.
    pub fn is_judgement(&self) -> bool {
        self.first(&MapNames::default()).is_ok_and(|(_, is_whole)| is_whole)
    }

    fn is_trace(&self, steps: &Steps) -> bool {
        let (language, first, names) = (self.language, &self.lines[0], MapNames::default());
        let reads = |read: Read| self.parse(first.head, &names, read).ok();
        match reads(&|parser| language.read_judgement(parser)) {
            _ if self.lines.iter().any(|line| steps.starts_with_arrow(language, line)) => true,
            Some((written, _)) if written.judgement == steps.judgement => {
                first.names.len() > 1 || self.lines[1..].iter().any(|line| line.indent <= first.indent)
            }
            Some(_) => false,
            None => first.names.is_empty() && reads(&|parser| steps.read(language, &steps.starts, parser)).is_some(),
        }
    }

    /// Reads a part of the text, and tells whether it has a `?`.
    fn parse<T>(&self, span: Span, names: &MapNames, read: &dyn Fn(&mut Parser) -> Parsed<T>) -> Parsed<(T, bool)> {
        let before = self.unknowns.get();
        let parsed = self.language.grammar.read_loosely(span.of(self.text), self.limits, &|parser| {
            (parser.unknowns, parser.maps) = (before, Some(names.clone()));
            read(parser).map(|value| (value, parser.unknowns))
        });
        let (value, after) = parsed.map_err(|error| shifted(error, span.start))?;
        self.unknowns.set(after);
        Ok((value, after > before))
    }

    fn definition(&self, line: &Line, sort: SortId, names: &MapNames) -> Parsed<(Symbol, Term)> {
        let read = |parser: &mut Parser| {
            let _ = parser.eat("where") || parser.eat("let");
            let Kind::Word(name) = parser.peek().kind else { return Err(parser.unexpected("a name")) };
            parser.at += 1;
            let lettered =
                parser.grammar.metavariable(name.as_str()).filter(|(_, own)| parser.grammar.sort(*own).map().is_some());
            let is_defined = (parser.eat("=") || parser.eat("≜"))
                && lettered.map_or(parser.look(1).kind != Kind::End, |(_, own)| own == sort);
            let map = if is_defined { parser.term(sort)? } else { return Err(parser.unexpected("`=`")) };
            parser.finish().map(|()| (lettered.map_or(name, |(name, _)| name), map))
        };
        self.parse(line.span, names, &read).map(|(definition, _)| definition)
    }

    fn defined_sort(&self, line: &Line) -> Option<SortId> {
        let ([first, second], grammar) = (line.opening, &self.language.grammar);
        let may_define = second.is("=") || second.is("≜") || first.is("where") || first.is("let");
        let mut maps = grammar.sort_ids().filter(|&sort| may_define && grammar.sort(sort).map().is_some());
        maps.find(|&sort| self.definition(line, sort, &MapNames::default()).is_ok())
    }

    fn unknown(&self) -> Term {
        self.unknowns.set(self.unknowns.get() + 1);
        Term::Unknown(self.unknowns.get(), crate::syntax::computed::ANY)
    }

    /// A state that is left out stays as it was. In a trace, only the store does: the rest follows the rules unseen.
    fn said(&self, written: Written, mut is_open: bool, is_step: bool) -> Said {
        let (judgement, mut omitted) = (self.language.judgement(written.judgement), Terms::new());
        let mut left_out = || {
            let unknown = self.unknown();
            omitted.push(unknown.clone());
            unknown
        };
        let inputs: Terms = written.inputs.into_iter().map(|term| term.unwrap_or_else(&mut left_out)).collect();
        let (mut outputs, store) = (Terms::new(), self.language.grammar.map_sort(MapKind::Store));
        for (at, term) in written.outputs.into_iter().enumerate().filter(|_| written.error.is_none()) {
            let is_store = store.is_some_and(|(sort, _)| sort == judgement.outputs[at].sort);
            is_open |= term.is_none() && judgement.earlier(at).is_none();
            let kept = judgement.earlier(at).filter(|_| is_store || !is_step).map(|input| inputs[input].clone());
            outputs.push(term.or(kept).unwrap_or_else(&mut left_out));
        }
        Said { goal: Goal { judgement: written.judgement, inputs }, outputs, error: written.error, omitted, is_open }
    }

    fn node(&self, line: &Line, names: &MapNames, read: Read, is_step: bool) -> Parsed<Node> {
        let mut node = Node { line: line.clone(), said: None, premises: Vec::new(), conditions: Vec::new() };
        node.conditions.extend(line.conditions);
        if matches!(line.head.of(self.text), "?" | "..." | "…") {
            return Ok(node);
        }
        let mut parsed = self.parse(line.head, names, read);
        // One word in brackets at the end of a judgement is more likely a misspelt rule than an argument.
        let is_word = |words: &[String]| matches!(words, [word] if !word.contains([' ', ':']));
        if let Some((head, rules)) =
            line.doubt.clone().filter(|(_, words)| parsed.is_err() || !is_step && is_word(words))
            && let Ok(shorter) = self.parse(head, names, read)
        {
            (node.line.head, node.line.names, parsed) = (head, rules, Ok(shorter));
            node.line.names.retain(|name| name != "?");
        }
        let (written, is_open) = parsed?;
        node.said = Some(self.said(written, is_open, is_step));
        Ok(node)
    }

    /// The first line, which in a trace may be a configuration or a whole step.
    fn first(&self, names: &MapNames) -> Parsed<(Said, bool)> {
        let (language, line) = (self.language, &self.lines[0]);
        let whole = self.node(line, names, &|parser| language.read_judgement(parser), self.steps.is_some());
        let (node, is_whole) = match (whole, &self.steps) {
            (Err(error), Some(steps)) => {
                let start = self.node(line, names, &|parser| steps.read(language, &steps.starts, parser), true);
                (start.map_err(|own| SyntaxError::furthest(Some(own), error))?, false)
            }
            (whole, _) => (whole?, true),
        };
        let fits = |said: &Said| self.steps.as_ref().is_none_or(|steps| steps.judgement == said.goal.judgement);
        let said = node.said.filter(fits).map(|said| (said, is_whole));
        said.ok_or_else(|| {
            SyntaxError::new("the first line must say what is derived, or where the trace starts", line.span)
        })
    }

    /// The term that the first line is about.
    pub fn subject(&self) -> Parsed<Term> {
        Ok(self.language.subject(&self.first(&MapNames::default())?.0.goal).clone())
    }

    /// The first line's judgement with its inputs, and its outputs.
    pub fn claim(&self, situation: &Situation) -> Parsed<(Goal, Terms)> {
        let (mut said, _) = self.first(&self.names(situation)?)?;
        self.situate(&mut said, situation);
        Ok((said.goal, said.outputs))
    }

    fn names(&self, situation: &Situation) -> Parsed<MapNames> {
        let (language, mut names) = (self.language, MapNames::default());
        for (id, judgement) in language.judgements.iter().enumerate() {
            let goal = language.usual_goal(JudgementId(id), &Term::Blank, situation);
            judgement.inputs.iter().zip(goal.inputs).for_each(|(part, term)| names.start(part.sort, term));
        }
        for (line, sort) in &self.definitions {
            let (name, map) = self.definition(line, *sort, &names)?;
            if !names.define(name, map) {
                return Err(SyntaxError::new(format!("`{name}` is defined twice"), line.span));
            }
        }
        Ok(names)
    }

    /// Gives the first line the parts that it leaves out.
    fn situate(&self, said: &mut Said, situation: &Situation) {
        let usual = self.language.usual_goal(said.goal.judgement, &Term::Blank, situation);
        let given: Vec<(Term, Term)> = said.goal.inputs.iter().cloned().zip(usual.inputs).collect();
        said.supply(|unknown| given.iter().find(|(own, _)| own == unknown).map_or(unknown, |(_, usual)| usual).clone());
    }

    /// The work, and the highest unknown in it.
    pub(super) fn read(&self, situation: &Situation) -> Parsed<(Work, u32)> {
        let (language, names) = (self.language, self.names(situation)?);
        let (mut first, is_whole) = self.first(&names)?;
        self.situate(&mut first, situation);
        let Some(relation) = &self.steps else {
            let mut nodes = self.tree(&self.lines, &names)?;
            nodes[0].said = Some(first);
            return Ok((Work::Derivation(nodes), self.unknowns.get()));
        };
        let (mut steps, mut rest) = (Vec::new(), &self.lines[usize::from(!is_whole)..]);
        while let Some((line, below)) = rest.split_first() {
            let has_arrow = |line: &Line| relation.starts_with_arrow(language, line);
            let is_inner = |other: &&Line| other.indent > line.indent && !has_arrow(other);
            let (inner, later) = below.split_at(below.iter().take_while(is_inner).count());
            let read = |parser: &mut Parser| {
                if has_arrow(line) {
                    return relation.read(language, &relation.results, parser);
                }
                let lacks_arrow = SyntaxError::new("a step of a trace starts with its arrow", parser.peek().span);
                language
                    .read_judgement(parser)
                    .ok()
                    .filter(|own| own.judgement == relation.judgement)
                    .ok_or(lacks_arrow)
            };
            steps.push(Step { node: self.node(line, &names, &read, true)?, derivation: self.tree(inner, &names)? });
            rest = later;
        }
        Ok((Work::Trace(Box::new((self.lines[0].span, first)), steps), self.unknowns.get()))
    }

    /// The nodes in the order of their lines. Each is a premise of the nearest line above that is indented less.
    fn tree(&self, lines: &[Line], names: &MapNames) -> Parsed<Vec<Node>> {
        let (mut nodes, mut open) = (Vec::<Node>::new(), Vec::<usize>::new());
        for line in lines {
            while open.pop_if(|above| nodes[*above].line.indent >= line.indent).is_some() {}
            let (parent, position) = (open.last().copied(), nodes.len());
            if parent.is_none() && position > 0 {
                let message =
                    "a derivation has one conclusion, on its first line; indent each premise below its conclusion";
                return Err(SyntaxError::new(message, line.span));
            }
            match (self.node(line, names, &|parser| self.language.read_judgement(parser), false), parent) {
                (Ok(node), _) => nodes.push(node),
                (Err(_), Some(parent)) if self.is_condition(line) => {
                    nodes[parent].conditions.push(line.span);
                    continue;
                }
                (Err(error), _) => return Err(error),
            }
            parent.into_iter().for_each(|parent| nodes[parent].premises.push(position));
            open.push(position);
        }
        Ok(nodes)
    }

    /// Whether a line that is no judgement is a side condition, and not a judgement with a slip in it.
    fn is_condition(&self, line: &Line) -> bool {
        let tokens = self.language.grammar.tokens(line.span.of(self.text), Mode::Notation).unwrap_or_default();
        let has = |signs: &[&str]| tokens.iter().any(|token| signs.iter().any(|sign| token.is(sign)));
        let is_judgement = has(&["⊢", "⟨"]) || line.opening[0].is("<");
        let is_judgement = is_judgement && !line.opening[0].is("no");
        line.names.is_empty()
            && !is_judgement
            && has(&["=", "≠", "∈", "∉", "in", "<", "≤", ">", "≥", "closed", "⊆", "no", "new", "distinct", "for"])
    }
}

impl Said {
    /// Puts `value` of each part that was left out in its place.
    pub fn supply(&mut self, value: impl Fn(&Term) -> Term) {
        let parts = self.goal.inputs.iter_mut().chain(&mut self.outputs);
        parts.filter(|part| self.omitted.contains(part)).for_each(|part| *part = value(part));
    }
}
