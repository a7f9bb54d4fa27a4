//! Builds a grammar from the statements of `syntax` blocks.

mod annotation;
mod builtin;
mod clashes;
mod contexts;
mod functions;
mod sequences;
mod slip;
mod sorts;
mod spell;
mod subsets;

use std::rc::Rc;

use super::form::{Form, pieces, unquoted};
use super::lexer::OwnMarks;
use super::spellings::Comment;
use super::vocabulary::Scope;
use super::{Grammar, Kind, Meta, Mode, Parser, Sort, SortId, Symbol, SyntaxError, Term, normalise};
use crate::chapter::Definition;

/// A line of a definition, joined with the lines that continue it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Statement {
    pub file: Rc<str>,
    pub line: usize,
    pub text: String,
}

/// What is wrong with a definition, and the line that says it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DefinitionError {
    pub at: Statement,
    pub message: String,
}

pub type Defined<T> = Result<T, DefinitionError>;

fn plain_line(text: &str) -> String {
    let text = normalise(text.trim_end());
    if text.contains('\t') { text.replace('\t', "    ") } else { text }
}

impl Statement {
    /// The lines of a block of the chapter `file`, without its comments, each at the place where it is written.
    pub fn lines(file: &Rc<str>, block: &Definition) -> Vec<Statement> {
        (block.text.lines().zip(block.line + 1..))
            .filter(|(text, _)| !text.trim_start().starts_with("//") && !text.trim_start().starts_with("# "))
            .map(|(text, line)| Statement::at(file, block, line, plain_line(text)))
            .collect()
    }

    /// `text`, on a line of a block. The chapter `file` may include that line from another.
    pub fn at(file: &Rc<str>, block: &Definition, line: usize, text: String) -> Statement {
        match block.origins.get(line) {
            Some(origin) => Statement { file: Rc::from(&*origin.file), line: origin.line, text },
            None => Statement { file: file.clone(), line, text },
        }
    }

    /// The statements of a `syntax` block. A line that starts with `|`, or is indented further, continues one.
    pub fn all(file: &Rc<str>, block: &Definition) -> Vec<Statement> {
        let mut statements: Vec<Statement> = Vec::new();
        let mut margin = 0;
        for line in Statement::lines(file, block).into_iter().filter(|line| !line.text.is_empty()) {
            let text = line.text.trim_start();
            let indent = line.text.len() - text.len();
            match statements.last_mut() {
                Some(last) if text.starts_with("| ") || indent > margin && !text.contains("::=") => {
                    let end = last.line + last.text.matches('\n').count();
                    last.text +=
                        &"\n".repeat(if line.file == last.file && line.line > end { line.line - end } else { 1 });
                    last.text += &line.text;
                }
                _ => {
                    margin = indent;
                    statements.push(Statement { text: text.to_owned(), ..line });
                }
            }
        }
        statements
    }

    /// Another text at the same line.
    pub fn with(&self, text: &str) -> Statement {
        Statement { text: text.to_owned(), ..self.clone() }
    }

    pub fn error(&self, message: impl Into<String>) -> DefinitionError {
        let at = Statement { text: self.text.lines().next().unwrap_or("").to_owned(), ..self.clone() };
        DefinitionError { at, message: message.into() }
    }

    /// The first word, and the rest.
    pub fn keyword(&self) -> (&str, &str) {
        self.text.split_once(char::is_whitespace).map_or((&self.text, ""), |(word, rest)| (word, rest.trim()))
    }

    pub fn is_production(&self) -> bool {
        self.text.lines().next().is_some_and(|line| line.contains("::="))
    }

    /// The metavariables and alternatives that a production statement shows in the typeset grammar.
    pub fn typeset(&self) -> Option<(Vec<String>, Vec<String>)> {
        let header = sorts::Header::read(self).ok().filter(|_| self.is_production())?;
        let alternatives = header.alternatives.iter().filter(|_| header.builtin().is_none());
        let alternatives = alternatives.map(|alternative| alternative.text.clone()).collect();
        Some((header.names, alternatives))
    }
}

/// A grammar whose sorts and productions are known, and whose patterns are still to be read.
///
/// Judgements come in between, because their tokens belong to the vocabulary.
pub struct Declarations<'a> {
    pub grammar: Grammar,
    /// The statements that are not about the grammar.
    pub others: Vec<&'a Statement>,
    /// The alternatives of each subset.
    subsets: Vec<(SortId, Vec<Statement>)>,
    /// The statements that hold patterns.
    later: Vec<&'a Statement>,
    /// For a map: whether it is total, and the value that its statement gives.
    fillers: Vec<(SortId, bool, Statement)>,
}

impl<'a> Declarations<'a> {
    pub fn read(statements: &'a [Statement]) -> Defined<Self> {
        let (productions, directives): (Vec<_>, Vec<_>) =
            statements.iter().partition(|statement| statement.is_production());
        let headers = productions.into_iter().map(sorts::Header::read).collect::<Defined<Vec<_>>>()?;
        let (mut declarations, ids) = Declarations::named(headers.iter(), &directives)?;
        let sorts: Vec<_> = headers.iter().zip(ids).collect();
        declarations.find_contexts(&sorts, &directives)?;
        declarations.refuse_redefinitions(&sorts)?;
        declarations.define_sorts(sorts)?;
        Ok(declarations)
    }

    /// Names the sort of each header, and takes the statements that are no productions.
    fn named<'h, 's: 'h>(
        headers: impl Iterator<Item = &'h sorts::Header<'s>>,
        directives: &[&'a Statement],
    ) -> Defined<(Self, Vec<SortId>)> {
        let (grammar, others, subsets, later, fillers) = Default::default();
        let mut declarations = Declarations { grammar, others, subsets, later, fillers };
        let ids = headers.map(|header| declarations.name_sort(header)).collect::<Defined<Vec<_>>>()?;
        for statement in directives {
            declarations.directive(statement)?;
        }
        Ok((declarations, ids))
    }

    /// The sort of a metavariable that a statement names.
    pub fn sort_named(&self, word: &str, statement: &Statement) -> Defined<SortId> {
        let found = self.grammar.metavariable(word).map(|(_, sort)| sort);
        found.ok_or_else(|| statement.error(format!("`{word}` is not a metavariable of this language")))
    }

    fn directive(&mut self, statement: &'a Statement) -> Defined<()> {
        let (keyword, rest) = statement.keyword();
        let words: Vec<&str> = rest.split_whitespace().map(unquoted).collect();
        if matches!(keyword, "judgement" | "judgment" | "short" | "long" | "function" | "spell" | "write") {
            self.refuse_sequences(rest, statement)?;
        }
        let spellings = &mut self.grammar.spellings;
        if let ("comments", [opener, ..]) = (keyword, &words[..]) {
            spellings.comments.retain(|earlier| earlier.opener != *opener);
        }
        let comment = |opener: &str, closer: Option<&str>, spaced| Comment {
            opener: opener.to_owned(),
            closer: closer.map(str::to_owned),
            spaced,
        };
        let symbols = |words: &[&str]| words.iter().map(|word| Symbol::new(word)).collect::<Vec<_>>();
        match (keyword, &words[..]) {
            ("program", [name]) => self.grammar.program = Some(self.sort_named(name, statement)?),
            ("function", _) => self.function(statement)?,
            ("comments", [opener]) => spellings.comments.push(comment(opener, None, false)),
            ("comments", [opener, "spaced"]) => spellings.comments.push(comment(opener, None, true)),
            ("comments", [opener, closer]) => spellings.comments.push(comment(opener, Some(closer), false)),
            ("brackets", [opener, closer]) => spellings.brackets.push((Symbol::new(opener), Symbol::new(closer))),
            ("separator", [token]) => spellings.separator = Some(Symbol::new(token)),
            ("overline", [token]) => spellings.overline = Some(Symbol::new(token)),
            ("definitions", [_, ..]) => {
                let is_worded =
                    |sign: &&str| sign.contains(char::is_alphabetic) && !sign.chars().all(char::is_alphabetic);
                let (worded, plain): (Vec<&str>, Vec<&str>) = words.into_iter().partition(is_worded);
                spellings.worded_definitions.extend(worded.into_iter().map(str::to_owned));
                spellings.definitions.extend(symbols(&plain));
            }
            ("implied", [token, "after", places @ ..]) if !places.is_empty() => {
                spellings.implied.extend(symbols(places).into_iter().map(|place| (Symbol::new(token), place)));
            }
            ("symbol", [main, "also", others @ ..]) if !others.is_empty() => {
                symbols(others).into_iter().for_each(|other| self.grammar.vocabulary.alias(other, Symbol::new(main)));
            }
            ("truth", [_, _])
            | ("spell" | "write" | "closers" | "divider" | "recursion" | "slip" | "missing" | "lacks", [_, ..]) => {
                self.later.push(statement)
            }
            _ => match USAGE.iter().find(|usage| usage.split(' ').next() == Some(keyword)) {
                Some(usage) => return Err(statement.error(format!("write this as `{usage}`"))),
                None => self.others.push(statement),
            },
        }
        Ok(())
    }

    /// Reads the patterns. `judgements` are the forms that rules will use, and `asked` the sorts that commands read.
    pub fn finish(mut self, judgements: &[Form], asked: &[SortId]) -> Defined<Grammar> {
        self.reserve_tokens(judgements, asked);
        self.grammar.reset_tables();
        self.define_subsets()?;
        self.grammar.find_inner_contexts();
        self.allow_bare_entries(judgements);
        for (sort, is_total, statement) in &self.fillers {
            let Some(value) = self.grammar.sort(*sort).map().map(|map| map.value) else { continue };
            let term =
                self.grammar.read_notation(&statement.text, value).map_err(|error| statement.error(error.message))?;
            if let super::SortKind::Map(map) = &mut self.grammar.sorts[usize::from(sort.0)].kind {
                *(if *is_total { &mut map.default } else { &mut map.initially }) = Some(term);
            }
        }
        for statement in std::mem::take(&mut self.later) {
            self.pattern_directive(statement)?;
        }
        self.grammar.reset_tables();
        Ok(self.grammar)
    }

    fn reserve_tokens(&mut self, judgements: &[Form], asked: &[SortId]) {
        let grammar = &mut self.grammar;
        let reachable = grammar.reachable(grammar.program.iter().chain(asked).copied().collect());
        let mut tokens: Vec<(Symbol, Scope)> = Vec::new();
        for production in grammar.ctors().map(|ctor| grammar.production(ctor)) {
            let scope = if reachable.contains(&production.sort) { Scope::Program } else { Scope::Notation };
            let sort = grammar.sort(production.sort);
            match sort.sequence().filter(|_| production.holes.is_empty()).map(|sequence| sequence.brackets) {
                Some(Some((opener, closer))) => tokens.extend([(opener, scope), (closer, scope)]),
                // The empty list has a token only where its sort has a name.
                Some(None) if sort.is_generated => {}
                _ => tokens.extend(production.form.tokens().map(|token| (token, scope))),
            }
        }
        grammar.vocabulary.release(tokens.iter().map(|(token, _)| *token));
        let spellings = &grammar.spellings;
        let brackets = spellings.brackets.iter().flat_map(|&(opener, closer)| [opener, closer]);
        let mut forms: Vec<Form> = grammar.ctors().map(|ctor| grammar.production(ctor).form.clone()).collect();
        let mut soft: Vec<Symbol> =
            brackets.chain(spellings.separator).chain(spellings.definitions.iter().copied()).collect();
        for statement in
            self.later.iter().filter(|statement| matches!(statement.keyword().0, "spell" | "write" | "closers"))
        {
            let mut written = spell::sides(statement).map_or("", |(written, ..)| written).to_owned();
            // The brackets around an optional or repeated part are no tokens.
            while let Some(end) = written.find("]?").or(written.find("]+")) {
                written.replace_range(end..end + 2, " ");
                if let Some(start) = written[..end].rfind('[') {
                    written.replace_range(start..=start, " ");
                }
            }
            let words =
                pieces(&written, grammar).into_iter().filter(|(piece, _)| grammar.metavariable(piece).is_none());
            soft.extend(words.map(|(piece, _)| Symbol::new(unquoted(piece))));
            forms.push(Form::read(&written, grammar));
        }
        tokens.extend(soft.into_iter().map(|token| (token, Scope::Soft)));
        tokens.extend(judgements.iter().flat_map(Form::tokens).map(|token| (token, Scope::Notation)));
        let functions = grammar.functions.iter().flat_map(|function| grammar.production(function.ctor).form.tokens());
        let entries = grammar.sorts.iter().filter_map(|sort| sort.map()).flat_map(|map| &map.other_entries);
        let signs = entries.filter_map(|entry| Some(entry.value?.0));
        let append = grammar.sorts.iter().find_map(|sort| sort.sequence()).map(|_| Symbol::new("++"));
        tokens.extend(functions.chain(signs).chain(append).map(|token| (token, Scope::Notation)));
        for form in forms.iter().chain(judgements) {
            grammar.narrow_comments(form);
        }
        let has = |text: &str| tokens.iter().any(|(token, _)| token.as_str() == text);
        let stroke = |opener| {
            let written = grammar.production_with(&[opener, "/"], 1).and_then(|(form, at)| form.sort_at(at + 3));
            Some((opener, written.or_else(|| grammar.listed_stroke(opener))?))
        };
        let is_angled =
            |sort: &Sort| sort.sequence().and_then(|own| own.brackets).is_some_and(|own| own.0.as_str() == "<");
        let angled = grammar.production_with(&["<", ">"], 1).and_then(|(form, at)| form.sort_at(at + 1));
        grammar.own_marks = OwnMarks {
            has_empty_angles: !has("<>")
                && (grammar.sorts.iter().any(is_angled) || angled.is_some_and(|sort| grammar.may_be_empty(sort))),
            nests_brackets: has("[") && !has("⟦"),
            doubles_brackets: grammar.production_with(&["[", "["], 0).is_some(),
            strokes: ["[", "{"].into_iter().filter_map(stroke).collect(),
        };
        for (token, scope) in tokens {
            grammar.vocabulary.reserve(token, scope);
        }
        grammar.vocabulary.reserve_notation();
        grammar.spellings.definitions.iter_mut().for_each(|sign| *sign = grammar.vocabulary.key(*sign));
    }

    /// Reads a pattern of `sort`, or of any sort. The metavariables of `holes` get the first slots.
    fn pattern(&self, text: &str, sort: Option<SortId>, holes: &Form, statement: &Statement) -> Defined<Term> {
        uncomputed(self.any_pattern(text, sort, holes, statement)?, statement)
    }

    /// The same, of a pattern that may hold whatever a rule's may.
    fn any_pattern(&self, text: &str, sort: Option<SortId>, holes: &Form, statement: &Statement) -> Defined<Term> {
        let wrong = |error: Box<SyntaxError>| statement.error(error.message);
        let mut tokens = self.grammar.tokens(text, Mode::Rule).map_err(wrong)?;
        for token in tokens.iter_mut().filter(|token| token.kind == Kind::Quotation) {
            token.kind = Kind::Key(self.grammar.vocabulary.key(Symbol::new(unquoted(token.span.of(text)))));
        }
        let mut parser = Parser::new(&self.grammar, text, &tokens, Mode::Rule);
        parser.plugs = false;
        parser.metas = holes.holes().zip(0..).map(|((name, sort), slot)| Meta { name, sort, slot }).collect();
        match sort {
            Some(sort) => parser.whole_term(sort).map_err(wrong),
            None => parser.any_term().map_err(wrong),
        }
    }
}

fn uncomputed(pattern: Term, statement: &Statement) -> Defined<Term> {
    if pattern.subterms().any(|part| part.ctor().is_some_and(super::computed::is_computed)) {
        return Err(statement.error("only a rule can compute or substitute"));
    }
    Ok(pattern)
}

const USAGE: [&str; 17] = [
    "program METAVARIABLE",
    "comments OPENER [CLOSER | spaced]",
    "brackets OPENER CLOSER",
    "separator TOKEN",
    "overline TOKEN",
    "definitions SIGN…",
    "implied TOKEN after TOKEN…",
    "symbol TOKEN also TOKEN…",
    "truth TRUE FALSE",
    "spell FORM  for  PATTERN",
    "write FORM  for  PATTERN",
    "closers WORD…  for  PRODUCTION",
    "recursion PRODUCTION",
    "divider TOKEN  for  PRODUCTION",
    slip::USAGE,
    slip::MISSING_USAGE,
    slip::LACKS_USAGE,
];
