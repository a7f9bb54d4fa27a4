//! Reads a whole program as people write it: stray separators, closers, left-out keywords and definitions.

use std::mem::take;

use super::computed::ANY;
use super::lexer::Lexer;
use super::table::Table;
use super::{
    Grammar, Kind, MapKind, Mode, Origin, Parsed, Parser, SortId, Span, Symbol, SyntaxError, Term, Token, latex,
};
use crate::limits::{Limit, Limits};
use crate::sorting::Sorting;

/// A program with the positions of its parts.
#[derive(Clone, Debug)]
pub struct Program {
    pub term: Term,
    /// The abbreviations that were expanded in the term, in order.
    pub definitions: Vec<(Symbol, Term)>,
    /// Whether the term is that of a last definition, which nothing follows.
    pub is_definition: bool,
    /// If the text is a configuration, the part of it after the term and its comma.
    pub rest_of_configuration: Option<Span>,
    spans: Vec<Span>,
    pub warnings: Vec<(Span, String)>,
}

impl Program {
    /// Where a subterm was typed, if it was.
    pub fn span(&self, origin: Origin) -> Option<Span> {
        self.spans.get(origin.0 as usize).copied().filter(|_| origin != Origin::NONE)
    }
}

struct Reader<'a> {
    grammar: &'a Grammar,
    text: &'a str,
    sort: SortId,
    limits: Limits,
    mode: Mode,
}

type Read<'r, T> = &'r dyn Fn(&mut Parser) -> Parsed<T>;

impl Grammar {
    pub fn read_program(&self, text: &str, sort: SortId, limits: Limits) -> Parsed<Program> {
        if text.len() > limits.source.min(u32::MAX as usize) {
            return Err(SyntaxError::past(Limit::Source(limits.source), Span::default()));
        }
        let reader = Reader { grammar: self, text, sort, limits, mode: Mode::Program };
        // A word that only another spelling reserves may be meant as a name, provided that something binds it.
        let binds =
            |program: &Program, name: &str| !(self.has_binders() && self.mentions(&program.term, Symbol::new(name)));
        let read = |mut tokens| {
            let rest_of_configuration = reader.take_configuration(&mut tokens);
            let program = reader.readings(tokens, &|parser| reader.program(parser))?;
            Ok(Program { rest_of_configuration, ..program })
        };
        reader.with_any_backslashes(&read, &binds)
    }

    /// Reads a text that is not a program, though the terms in it may be spelt as programs are.
    pub fn read_loosely<T>(&self, text: &str, limits: Limits, read: Read<T>) -> Parsed<T> {
        let reader = Reader { grammar: self, text, sort: self.program.unwrap_or(ANY), limits, mode: Mode::Notation };
        let as_typed_or_tidied = |tokens: Vec<Token>| match reader.parse(&tokens, 0, read) {
            Err(error) if error.limit.is_none() && tokens.len() > 1 => {
                reader.readings(tokens, read).map_err(|later| SyntaxError::furthest(Some(error), later))
            }
            read => read,
        };
        reader.with_any_backslashes(&as_typed_or_tidied, &|_, _| true)
    }

    /// Reads a type, a store or another text that is not a program.
    pub fn read_notation(&self, text: &str, sort: SortId) -> Parsed<Term> {
        let tokens = self.tokens(text, Mode::Notation)?;
        let mut parser = Parser::new(self, text, &tokens, Mode::Notation);
        parser.whole_term(sort)
    }
}

impl Reader<'_> {
    /// Reads the text with LaTeX's commands as symbols, and then as it stands: `\pi. pi` is a λ.
    fn with_any_backslashes<T>(
        &self,
        read: &dyn Fn(Vec<Token>) -> Parsed<T>,
        is_name: &dyn Fn(&T, &str) -> bool,
    ) -> Parsed<T> {
        match self.with_any_names(true, read, is_name) {
            Err(error) if error.limit.is_none() && self.text.contains('\\') && latex::may_be_plain(self.text) => {
                self.with_any_names(false, read, is_name).map_err(|plain| SyntaxError::furthest(Some(error), plain))
            }
            read => read,
        }
    }

    /// Reads the text with every reserved word as a keyword, then with those of other spellings as names.
    fn with_any_names<T>(
        &self,
        reads_latex: bool,
        read: &dyn Fn(Vec<Token>) -> Parsed<T>,
        is_name: &dyn Fn(&T, &str) -> bool,
    ) -> Parsed<T> {
        let lexer_with = |names| {
            let mut lexer = Lexer::new(self.grammar, self.mode, names);
            lexer.reads_latex &= reads_latex;
            lexer
        };
        let mut lexer = lexer_with(&[]);
        let error = match read(lexer.tokens(self.text)?) {
            Err(error) if error.limit.is_none() => error,
            read => return read,
        };
        let soft = &lexer.soft;
        let mut choices: Vec<Vec<String>> = soft.chunks(1).map(<[String]>::to_vec).collect();
        let all_but = |kept: &String| soft.iter().filter(|word| *word != kept).cloned().collect();
        choices.extend(soft.iter().filter(|_| soft.len() > 2).map(all_but));
        choices.extend((soft.len() > 1).then(|| soft.clone()));
        for names in &choices {
            if let Ok(found) = lexer_with(names).tokens(self.text).and_then(read)
                && names.iter().all(|name| is_name(&found, name))
            {
                return Ok(found);
            }
        }
        Err(error)
    }

    /// If the tokens are a configuration `⟨term, …⟩`, keeps those of the term, and gives the text after its comma.
    fn take_configuration(&self, tokens: &mut Vec<Token>) -> Option<Span> {
        let opens = (tokens[0].is("⟨") || tokens[0].is("<")) && !self.starts_program(&tokens[0]);
        self.grammar.map_sort(MapKind::Store).filter(|_| opens)?;
        let mut depth = 0;
        let comma = tokens.iter().position(|token| {
            depth += self.grammar.spellings.depth_change(token);
            depth == 0 && token.is(",")
        })?;
        let (rest, end) =
            (Span { start: tokens[comma].span.end, end: self.text.len() as u32 }, tokens[comma - 1].span.end);
        tokens.truncate(comma);
        tokens.push(Token { kind: Kind::End, span: Span { start: end, end }, column: 0, indent: 0 });
        tokens.remove(0);
        Some(rest)
    }

    fn readings<T>(&self, tokens: Vec<Token>, read: Read<T>) -> Parsed<T> {
        let tokens = self.tidy_separators(tokens);
        if tokens.len() == 1 {
            return Err(SyntaxError::new("the program is empty", Span::default()));
        }
        let error = match self.with_any_keywords(&tokens, read) {
            Err(error) if error.limit.is_none() => error,
            read => return read,
        };
        let Some(tokens) = self.grammar.divided(self.text, &tokens) else { return Err(error) };
        self.with_any_keywords(&tokens, read).map_err(|later| SyntaxError::furthest(Some(later), error))
    }

    fn with_any_keywords<T>(&self, tokens: &[Token], read: Read<T>) -> Parsed<T> {
        let error = match self.with_any_closers(tokens, read) {
            Err(error) if error.limit.is_none() => error,
            read => return read,
        };
        let Some(tokens) = self.supply_keywords(tokens) else { return Err(error) };
        self.with_any_closers(&tokens, read).map_err(|later| SyntaxError::furthest(Some(error), later))
    }

    /// Closers are all or nothing, form by form, in the order in which they are declared.
    fn with_any_closers<T>(&self, tokens: &[Token], read: Read<T>) -> Parsed<T> {
        let closers = &self.grammar.spellings.closers;
        let first = match self.parse(tokens, 0, read) {
            Err(error) if error.limit.is_none() => error,
            read => return read,
        };
        let stop = tokens.iter().find(|token| token.span.start == first.reached && token.kind != Kind::End);
        let is_closer =
            |token: &&Token| closers.iter().any(|(words, _)| token.key().is_some_and(|key| words.contains(&key)));
        let Some(stop) = stop.filter(is_closer) else { return Err(first) };
        let mut error = first;
        for count in 1..=closers.len() {
            match self.parse(tokens, count, read) {
                Ok(program) => return Ok(program),
                Err(later) => error = SyntaxError::furthest(Some(error), later),
            }
        }
        let forms: Vec<_> =
            closers.iter().filter_map(|(_, ctor)| self.grammar.production(*ctor).form.tokens().next()).collect();
        let every = |count| forms[..count].iter().map(|form| format!("`{form}`")).collect::<Vec<_>>().join(" and ");
        let readings = (1..=forms.len()).map(|count| format!("every {}", every(count))).collect::<Vec<_>>();
        error.message += &format!("; closers are all or nothing: put one on {}, or on none", readings.join(", on "));
        if error.span != stop.span {
            let (line, column, _) = super::position(self.text, stop.span.start);
            let closer = stop.span.of(self.text);
            error.notes.push(format!("read without closers, the program stops at the `{closer}` at {line}:{column}"));
        }
        Err(error)
    }

    fn parse<T>(&self, tokens: &[Token], closers: usize, read: Read<T>) -> Parsed<T> {
        let mut parser = Parser::new(self.grammar, self.text, tokens, self.mode).with_closers(closers);
        parser.limits = self.limits;
        parser.has_all_keywords |= Some(self.sort) != self.grammar.program;
        read(&mut parser)
    }

    /// Reads the definitions, then the term that they abbreviate. With no such term, the last definition is the program.
    fn program(&self, parser: &mut Parser) -> Parsed<Program> {
        let mut definitions: Vec<(Symbol, Term)> = Vec::new();
        let mut rest = parser.tokens();
        loop {
            let definition = self.definition(rest);
            parser.resume(definition.map_or(rest, |(_, start, end)| &rest[start..=end]));
            let mut term = parser.whole_term(self.sort)?;
            for (name, meaning) in definitions.iter().rev() {
                term = self.grammar.substitute(&term, *name, meaning);
            }
            if term.size() as usize > self.limits.source {
                return Err(SyntaxError::past(Limit::Source(self.limits.source), rest[0].span));
            }
            if let Some((name, _, end)) = definition {
                if self.grammar.mentions(&term, name) {
                    return Err(self.names_itself(name, &term, &parser.spans));
                }
                rest = &rest[end + usize::from(self.is_separator(&rest[end]))..];
                if rest.len() > 1 {
                    definitions.push((name, term));
                    continue;
                }
            }
            let (spans, warnings) = (take(&mut parser.spans), take(&mut parser.warnings));
            let is_definition = definition.is_some();
            return Ok(Program { term, definitions, is_definition, rest_of_configuration: None, spans, warnings });
        }
    }

    /// How many of the tokens make the sign of a definition.
    fn sign_length(&self, tokens: &[Token]) -> Option<usize> {
        let spellings = &self.grammar.spellings;
        if let [first, second, _, _, ..] = tokens
            && let (Kind::Key(one) | Kind::Word(one), Kind::Key(other) | Kind::Word(other)) = (first.kind, second.kind)
            && (first.key().is_none() || first.span.end == second.span.start)
            && spellings.worded_definitions.iter().any(|sign| sign.strip_prefix(one.as_str()) == Some(other.as_str()))
        {
            return Some(2);
        }
        let [sign, _, ..] = tokens else { return None };
        sign.key().filter(|sign| spellings.definitions.contains(sign)).map(|_| 1)
    }

    /// The name that the tokens start to define, and the positions of its term and of the token after that.
    fn definition(&self, tokens: &[Token]) -> Option<(Symbol, usize, usize)> {
        let [first @ Token { kind: Kind::Word(name), .. }, after @ ..] = tokens else { return None };
        let start = 1 + self.sign_length(after)?;
        let mut depth = 0;
        let length = tokens[start..].iter().position(|token| {
            let is_outdented = token.starts_line() && token.column <= first.indent;
            let ends = token.kind == Kind::End || depth <= 0 && (self.is_separator(token) || is_outdented);
            depth += self.grammar.spellings.depth_change(token);
            ends
        })?;
        Some((*name, start, start + length))
    }

    fn names_itself(&self, name: Symbol, body: &Term, spans: &[Span]) -> Box<SyntaxError> {
        let occurrence = self.grammar.free_occurrences(body).into_iter().find(|term| term.as_symbol() == Some(name));
        let span = occurrence.map_or_else(Span::default, |term| spans[term.origin().0 as usize]);
        let mut message = format!("the definition of `{name}` names itself, but a definition is only an abbreviation");
        message.extend(
            self.grammar
                .spellings
                .recursion
                .map(|ctor| format!("; recursion needs `{}`", self.grammar.production(ctor).form)),
        );
        SyntaxError::new(message, span)
    }

    fn is_separator(&self, token: &Token) -> bool {
        token.key().is_some_and(|key| Some(key) == self.grammar.spellings.separator)
    }

    /// Whether a token can only follow a term, as `)`, `else` and the end do.
    fn only_ends(&self, token: &Token) -> bool {
        let table = self.grammar.table(0);
        let roots = &table.states[..2 * self.grammar.sorts.len()];
        let is_second =
            |key| roots.iter().flat_map(|root| &root.leaves).any(|(_, next)| table.states[*next].key(key).is_some());
        let is_known = |key| {
            table.states.iter().any(|state| state.key(key).is_some())
                || self.grammar.spellings.closers.iter().any(|(words, _)| words.contains(&key))
        };
        match token.kind {
            _ if self.mode == Mode::Notation && token.is(",") => true,
            Kind::Key(key) => roots.iter().all(|root| root.key(key).is_none()) && !is_second(key) && is_known(key),
            kind => kind == Kind::End,
        }
    }

    fn starts_program(&self, token: &Token) -> bool {
        let root = &self.grammar.table(0).states[Table::start(self.grammar.sort(self.sort).family)];
        token.key().map_or(token.kind != Kind::End, |key| root.key(key).is_some())
    }

    /// Drops a separator that nothing follows, and supplies one that may be left out.
    fn tidy_separators(&self, tokens: Vec<Token>) -> Vec<Token> {
        let Some(separator) = self.grammar.spellings.separator else { return tokens };
        let implied = &self.grammar.spellings.implied;
        let is_stray =
            |token: &Token, next: &Token| self.is_separator(token) && (self.is_separator(next) || self.only_ends(next));
        let lacks_one = |token: &Token, next: &Token| {
            token.key().is_some_and(|key| implied.contains(&(separator, key))) && self.starts_program(next)
        };
        if !tokens.windows(2).any(|pair| is_stray(&pair[0], &pair[1]) || lacks_one(&pair[0], &pair[1])) {
            return tokens;
        }
        let mut tidy = Vec::with_capacity(tokens.len());
        for pair in tokens.windows(2) {
            let (token, next) = (pair[0], &pair[1]);
            if !is_stray(&token, next) {
                tidy.push(token);
            }
            if lacks_one(&token, next) {
                tidy.push(Token { kind: Kind::Key(separator), ..token });
            }
        }
        tidy.extend(tokens.last());
        tidy
    }

    /// Puts a left-out keyword, such as `do`, before the last bracketed group of its form.
    fn supply_keywords(&self, tokens: &[Token]) -> Option<Vec<Token>> {
        let spellings = &self.grammar.spellings;
        /// A form that has not met its keyword, and the start of the group that was just closed in it.
        struct Waiting {
            keyword: Symbol,
            group: Option<usize>,
        }
        let mut levels: Vec<(usize, Option<Waiting>)> = vec![(0, None)];
        let mut missing = Vec::new();
        for (at, token) in tokens.iter().enumerate() {
            let (_, waiting) = levels.last_mut()?;
            let change = spellings.depth_change(token);
            let mut implied = spellings.implied.iter().filter(|(keyword, _)| Some(*keyword) != spellings.separator);
            if let Some((keyword, _)) = implied.find(|(_, opener)| Some(*opener) == token.key()) {
                *waiting = Some(Waiting { keyword: *keyword, group: None });
            } else if waiting.as_ref().is_some_and(|waiting| Some(waiting.keyword) == token.key()) {
                *waiting = None;
            } else if waiting.is_some() && (self.is_separator(token) || self.only_ends(token)) {
                missing.extend(waiting.take().and_then(|waiting| Some((waiting.group?, waiting.keyword))));
            } else if let Some(waiting) = waiting {
                waiting.group = None;
            }
            if change > 0 {
                levels.push((at, None));
            } else if change < 0 {
                let (opener, _) = levels.pop()?;
                levels.last_mut()?.1.iter_mut().for_each(|waiting| waiting.group = Some(opener));
            }
        }
        missing.order();
        let mut missing = (!missing.is_empty()).then_some(missing)?.into_iter().peekable();
        let supplied = tokens.iter().enumerate().flat_map(|(at, token)| {
            let keyword = missing.next_if(|(before, _)| *before == at);
            keyword.map(|(_, keyword)| Token { kind: Kind::Key(keyword), ..*token }).into_iter().chain([*token])
        });
        Some(supplied.collect())
    }
}
