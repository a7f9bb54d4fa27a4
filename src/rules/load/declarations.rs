//! Reads the statements that declare judgements and say which one each command asks.

use crate::rules::judgement::{Judgement, JudgementId, Notation, Part};
use crate::rules::language::{Asks, Stream};
use crate::syntax::{Declarations, Defined, Form, Grammar, Item, SortId, Statement};

#[derive(Default)]
pub struct Judgements<'a> {
    judgements: Vec<Judgement>,
    asks: Asks,
    /// The statement by which each judgement is asked.
    asked: Vec<(JudgementId, &'a Statement)>,
    pub requirements: Vec<(JudgementId, Statement)>,
    /// The `start`, `end`, `error`, `silent` and `denote` statements, which are read once the grammar is whole.
    pub ends: Vec<Statement>,
}

impl<'a> Judgements<'a> {
    pub fn declare(&mut self, statement: &'a Statement, declarations: &Declarations) -> Defined<()> {
        let (keyword, rest) = statement.keyword();
        let words: Vec<&str> = rest.split([' ', ',', '\n']).filter(|word| !word.is_empty()).collect();
        match (keyword, &words[..]) {
            ("judgement" | "judgment" | "short" | "long" | "final", [first, ..]) if *first != "requires" => {
                return self.form(statement, &declarations.grammar);
            }
            ("steps", ["asks", name, "until", values]) => {
                self.asks.steps = Some((self.ask(name, statement)?, Some(declarations.sort_named(values, statement)?)));
            }
            ("steps", ["asks", name]) => self.asks.steps = Some((self.ask(name, statement)?, None)),
            ("start" | "end" | "error" | "silent", [first, ..]) if *first != "requires" => {
                self.ends.push(statement.clone())
            }
            ("denote", ["asks", _, ..]) => self.ends.push(statement.clone()),
            ("steps", _) => return Err(statement.error("write this as `steps asks JUDGEMENT until METAVARIABLE`")),
            ("type", ["asks", name]) => self.asks.typing = Some(self.ask(name, statement)?),
            ("equations", ["asks", name]) => self.asks.equations = Some(self.ask(name, statement)?),
            ("run", ["asks", name]) => self.asks.run = Some(self.ask(name, statement)?),
            ("canonical", ["asks", name]) => self.asks.canonical = Some(self.ask(name, statement)?),
            ("derive", ["asks", names @ ..]) if !names.is_empty() => {
                self.asks.derive = names.iter().map(|name| self.ask(name, statement)).collect::<Defined<_>>()?;
            }
            ("input", [name]) => self.asks.input = Some(stream(name, statement, declarations)?),
            ("output", [name]) => self.asks.output = Some(stream(name, statement, declarations)?),
            (name, ["requires", _, ..]) => {
                let text = rest["requires".len()..].trim_start_matches([' ', ',']).to_owned();
                self.requirements.push((self.named(name, statement)?, Statement { text, ..statement.clone() }));
            }
            _ => {
                return Err(statement.error(format!(
                    "`{keyword}` starts no statement of a `syntax` block; a production is written `e ::= …`"
                )));
            }
        }
        Ok(())
    }

    fn named(&self, name: &str, statement: &Statement) -> Defined<JudgementId> {
        let found = self.judgements.iter().position(|judgement| judgement.name == name);
        found.map(JudgementId).ok_or_else(|| statement.error(format!("no judgement `{name}` is declared above")))
    }

    fn ask(&mut self, name: &str, statement: &'a Statement) -> Defined<JudgementId> {
        let id = self.named(name, statement)?;
        self.asked.push((id, statement));
        Ok(id)
    }

    fn form(&mut self, statement: &Statement, grammar: &Grammar) -> Defined<()> {
        let (keyword, rest) = statement.keyword();
        let usage = || statement.error(format!("write this as `{keyword} NAME: FORM  gives OUTPUTS`"));
        let (name, rest) = rest.split_once(':').filter(|(name, _)| !name.trim().contains(' ')).ok_or_else(usage)?;
        let (text, gives) = rest.rsplit_once(" gives ").unwrap_or((rest, ""));
        let (name, form) = (name.trim(), Form::read(text.trim(), grammar));
        let holes: Vec<Part> = form.holes().map(|(name, sort)| Part { name, sort }).collect();
        if let Some((_, twice)) = holes.iter().enumerate().find(|(at, part)| holes[..*at].contains(part)) {
            return Err(statement.error(format!("`{}` stands twice in this form; add a prime or a number", twice.name)));
        }
        if keyword == "short" || keyword == "final" {
            let id = self.named(name, statement)?;
            let judgement = &mut self.judgements[id.0];
            if let Some(stray) = holes.iter().find(|part| judgement.position(part.name).is_none()) {
                return Err(statement.error(format!("`{}` is not a part of the judgement `{name}`", stray.name)));
            }
            let is_next = |part: &Part| !holes.contains(part) && grammar.sort(part.sort).map().is_none();
            let ends = judgement.outputs.iter().position(is_next).filter(|_| keyword == "final");
            if keyword == "final" && ends.is_none() {
                return Err(statement.error("a last step leaves out the next term, as in `final step: ⟨S, s⟩ → s'`"));
            }
            judgement.notations.insert(0, Notation { form, printed: ends.is_some(), ends });
            return Ok(());
        }
        let mut outputs = Vec::new();
        for word in gives.split([',', ' ']).filter(|word| !word.is_empty()) {
            let part =
                grammar.metavariable(word).map(|(name, sort)| Part { name, sort }).filter(|part| holes.contains(part));
            outputs.push(part.ok_or_else(|| statement.error(format!("`{word}` does not stand in `{form}`")))?);
        }
        let inputs: Vec<Part> = holes.iter().copied().filter(|part| !outputs.contains(part)).collect();
        if inputs.is_empty() {
            return Err(statement.error("a judgement needs an input"));
        }
        let mut judgement =
            Judgement { name: name.to_owned(), inputs, outputs, notations: Vec::new(), subject: 0, function: None };
        let earlier = self.judgements.iter().position(|earlier| earlier.name == name);
        let mut notations = earlier.map_or_else(Vec::new, |index| self.judgements[index].notations.clone());
        notations.retain(|old| old.form.holes().all(|(name, _)| judgement.position(name).is_some()));
        notations.iter_mut().for_each(|old| old.printed &= keyword == "long" || old.ends.is_some());
        judgement.notations = notations.into_iter().chain([Notation { form, printed: true, ends: None }]).collect();
        match earlier {
            Some(index) => self.judgements[index] = judgement,
            None => self.judgements.push(judgement),
        }
        Ok(())
    }

    fn collects(&self, judgement: &Judgement, grammar: &Grammar) -> bool {
        let sorts = |own: &Judgement| own.inputs.iter().map(|part| part.sort).collect::<Vec<_>>();
        let (Some(typing), [_, equations]) = (self.asks.typing, &judgement.outputs[..]) else { return false };
        let link = grammar.sort(equations.sort).sequence().map(|sequence| grammar.production(sequence.link));
        // A link holds the two sides, and the rest of the sequence.
        sorts(judgement) == sorts(&self.judgements[typing.0]) && link.is_some_and(|link| link.holes.len() == 3)
    }

    /// Finds each judgement's subject, and checks that a command can ask what it is said to.
    pub fn finish(&mut self, declarations: &mut Declarations) -> Defined<(Vec<Judgement>, Asks)> {
        let grammar = &mut declarations.grammar;
        let streams: Vec<SortId> = self.asks.input.iter().chain(&self.asks.output).map(|stream| stream.sort).collect();
        let is_term = |part: &Part| grammar.sort(part.sort).map().is_none() && !streams.contains(&part.sort);
        for judgement in &mut self.judgements {
            // What stands before a turnstile is a context, even if it is a list and no map.
            let form = judgement.notations.iter().rfind(|own| own.ends.is_none()).map(|own| &own.form);
            let items = form.iter().flat_map(|form| &form.items).map(|(item, _)| item);
            let claimed = items.skip_while(|item| !matches!(item, Item::Token(token) if token.as_str() == "⊢"));
            let inputs = claimed.filter_map(|item| match item {
                Item::Hole(name, _) => judgement.inputs.iter().position(|part| part.name == *name && is_term(part)),
                _ => None,
            });
            judgement.subject = inputs.chain(judgement.inputs.iter().position(is_term)).next().unwrap_or(0);
        }
        for &(id, statement) in &self.asked {
            let (judgement, command) = (&self.judgements[id.0], statement.keyword().0);
            let result = judgement.result(grammar, &streams);
            let has_start = self.ends.iter().any(|own| {
                own.keyword().0 == "start" && own.keyword().1.split(':').next().map(str::trim) == Some(&judgement.name)
            });
            let replaced: Vec<_> = (0..judgement.outputs.len()).map(|own| judgement.replaces(own, grammar)).collect();
            let is_stray = |(part, input): (&Part, &Option<usize>)| input.is_none() && !is_term(part);
            let lack = match command {
                _ if judgement.inputs.iter().filter(|part| is_term(part)).count() != 1 && !has_start => {
                    "have exactly one input that is a term, or a `start` line that gives its inputs"
                }
                "steps"
                    if !replaced.contains(&Some(judgement.subject))
                        || judgement.outputs.iter().zip(&replaced).any(is_stray) =>
                {
                    "give the next term, and name each other output after its input, as `σ'` after `σ`"
                }
                "type" if result.is_none() => "give a type",
                "equations" if !self.collects(judgement, grammar) => {
                    "have the inputs of the one that `type` asks, and give a type and then a sequence of pairs"
                }
                _ => continue,
            };
            return Err(
                statement.error(format!("for `{command}` to ask it, the judgement `{}` must {lack}", judgement.name))
            );
        }
        let typing = self.asks.typing.map(|id| &self.judgements[id.0]);
        grammar.types =
            typing.and_then(|typing| Some(grammar.whole(typing.outputs[typing.result(grammar, &streams)?].sort)));
        Ok((std::mem::take(&mut self.judgements), self.asks.clone()))
    }
}

fn stream(name: &str, statement: &Statement, declarations: &Declarations) -> Defined<Stream> {
    let (grammar, sort) = (&declarations.grammar, declarations.sort_named(name, statement)?);
    let holes = |ctor| &grammar.production(ctor).holes[..];
    if let [empty, link] = grammar.sort(sort).productions[..]
        && let ([], &[first, second]) = (holes(empty), holes(link))
        && (first == sort) != (second == sort)
    {
        return Ok(Stream { sort, empty, link, item: usize::from(first == sort) });
    }
    Err(statement.error(format!("`{name}` must be a sort of lists, such as `{name} ::= ε | n :: {name}`")))
}
