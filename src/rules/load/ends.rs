//! Reads `start`, `end`, `error`, `silent` and `denote asks`.

use std::rc::Rc;

use super::blocks;
use crate::rules::core::Clause;
use crate::rules::elaborate::Elaborator;
use crate::rules::ends::{Start, Terminal};
use crate::rules::judgement::{JudgementId, Part};
use crate::rules::language::Language;
use crate::rules::rule::Premise;
use crate::syntax::{Defined, MapKind, Meta, Origin, Statement, Symbol, Term};

/// The text before a word that two spaces set apart, and the text after it.
fn cut<'t>(text: &'t str, word: &str) -> (&'t str, Option<&'t str>) {
    let marks = [format!("  {word} "), format!("\n{word} ")];
    let found = marks.iter().find_map(|mark| text.rsplit_once(mark));
    found.map_or((text.trim(), None), |(before, after)| (before.trim(), Some(after.trim())))
}

fn anything(metas: &mut Vec<Meta>, part: Part) -> Term {
    metas.push(Meta { name: Symbol::new(&format!("_{}", metas.len())), sort: part.sort, slot: metas.len() as u16 });
    Term::Meta(metas[metas.len() - 1], Origin::NONE)
}

impl Language {
    pub(super) fn read_end(&mut self, statement: &Statement) -> Defined<()> {
        let (keyword, rest) = statement.keyword();
        if keyword == "error" {
            return self.read_error(rest, statement);
        }
        if keyword == "silent" {
            return self.read_silent(rest, statement);
        }
        if keyword == "denote" {
            return self.read_denotations(rest, statement);
        }
        let usage = || statement.error(format!("write this as `{keyword} JUDGEMENT: CONFIGURATION`"));
        let (name, rest) = rest.split_once(':').ok_or_else(usage)?;
        let id = self.judgements.iter().position(|own| own.name == name.trim()).map(JudgementId);
        let id = id.ok_or_else(|| statement.error(format!("no judgement `{}` is declared", name.trim())))?;
        if keyword == "start" {
            return self.read_start(id, rest, statement);
        }
        if !self.is_step(id) {
            return Err(statement.error("`end` goes with the judgement that `steps` asks"));
        }
        let ((rest, value), mut metas) = (cut(rest, "gives"), Vec::new());
        let (text, conditions) = cut(rest, "if");
        let inputs = self.read_inputs(id, text, statement, &mut metas)?;
        let premises = self.read_conditions(conditions, statement, &mut metas)?;
        let value = value.map(|text| self.read_part(&statement.with(text), &mut metas, |parser| parser.any_term()));
        let clause = self.end_clause(&inputs, &premises, value.transpose()?.as_slice(), &metas, statement)?;
        self.terminals.push(Terminal { clause, error: None });
        Ok(())
    }

    fn read_denotations(&mut self, text: &str, statement: &Statement) -> Defined<()> {
        self.asks.denote.clear();
        for name in text.split([' ', ',', '\n']).filter(|word| !word.is_empty()).skip(1) {
            let id = self.judgements.iter().position(|own| own.function.is_some() && own.name == name);
            let id = id.ok_or_else(|| statement.error(format!("no function `{name}` is declared")))?;
            let is_store =
                |part: &Part| self.grammar.sort(part.sort).map().is_some_and(|map| map.kind == MapKind::Store);
            match &self.judgements[id].inputs[..] {
                [phrase, rest @ ..] if self.is_term(phrase.sort) && rest.len() <= 1 && rest.iter().all(is_store) => {}
                _ => return Err(statement.error(format!("`{name}` must take a phrase, and then at most a store"))),
            }
            self.asks.denote.push(JudgementId(id));
        }
        Ok(())
    }

    fn read_silent(&mut self, text: &str, statement: &Statement) -> Defined<()> {
        let sorts = self.asks.steps.map(|(step, _)| self.label_sorts(step)).unwrap_or_default();
        let [sort] = sorts[..] else {
            return Err(statement.error("`silent` needs `steps` to ask a judgement with one label, as in `p ─μ→ p'`"));
        };
        let label = self.grammar.read_notation(text, sort);
        let label = label.map_err(|error| statement.error(format!("in `{text}`: {}", error.message)))?;
        if !label.is_ground() {
            return Err(statement.error("nothing can be left as `?` here"));
        }
        self.asks.silent = Some(label);
        Ok(())
    }

    fn read_error(&mut self, rest: &str, statement: &Statement) -> Defined<()> {
        let usage = || statement.error("write this as `error PATTERN  says \"MESSAGE\"`");
        let (rest, message) = rest.rsplit_once(" says ").ok_or_else(usage)?;
        let message = message.trim().strip_prefix('"').and_then(|own| own.strip_suffix('"')).ok_or_else(usage)?;
        let (id, _) = self.asks.steps.ok_or_else(|| statement.error("`error` needs `steps asks …`"))?;
        let ((text, conditions), judgement, mut metas) = (cut(rest, "if"), self.judgement(id), Vec::new());
        let sort = self.grammar.whole(self.subject_sort(id));
        let read = |parser: &mut crate::syntax::Parser| parser.whole_term(sort);
        let inputs = match self.read_part(&statement.with(text), &mut metas, read) {
            Ok(subject) => {
                let mut inputs: Vec<Term> = judgement.inputs.iter().map(|part| anything(&mut metas, *part)).collect();
                inputs[judgement.subject] = subject;
                inputs
            }
            Err(error) => self.read_inputs(id, text, statement, &mut metas).map_err(|_| error)?,
        };
        let premises = self.read_conditions(conditions, statement, &mut metas)?;
        let clause = self.end_clause(&inputs, &premises, &[], &metas, statement)?;
        self.terminals.push(Terminal { clause, error: Some(Rc::from(message)) });
        Ok(())
    }

    /// The program is the pattern after `for`, or else the first metavariable of its sort.
    fn read_start(&mut self, id: JudgementId, rest: &str, statement: &Statement) -> Defined<()> {
        let sort = self.grammar.program.ok_or_else(|| statement.error("`start` needs a `program` line"))?;
        let ((text, program), mut metas) = (cut(rest, "for"), Vec::new());
        let outputs = self.read_inputs(id, text, statement, &mut metas)?;
        let program = match program {
            Some(text) => self.read_part(&statement.with(text), &mut metas, |parser| parser.whole_term(sort))?,
            None => {
                let meta = metas.iter().find(|meta| meta.sort == sort);
                let lack = || statement.error("this start does not mention the program: end it with `  for PATTERN`");
                Term::Meta(*meta.ok_or_else(lack)?, Origin::NONE)
            }
        };
        let is_given = |meta: &&Meta| self.empty(meta.sort).is_some() && program.metas().all(|own| own != **meta);
        let given: Vec<Meta> = metas.iter().filter(is_given).copied().collect();
        let inputs: Vec<Term> =
            [program].into_iter().chain(given.iter().map(|own| Term::Meta(*own, Origin::NONE))).collect();
        let clause = self.end_clause(&inputs, &[], &outputs, &metas, statement)?;
        self.starts.push(Start { judgement: id, clause, given: given.iter().map(|meta| meta.sort).collect() });
        Ok(())
    }

    /// Reads a configuration. A part that it leaves out is anything.
    fn read_inputs(&self, id: JudgementId, text: &str, line: &Statement, metas: &mut Vec<Meta>) -> Defined<Vec<Term>> {
        let judgement = self.judgement(id);
        let written = self.read_part(&line.with(text), metas, |parser| judgement.read_inputs(id, parser))?;
        let parts = written.inputs.into_iter().zip(&judgement.inputs);
        Ok(parts.map(|(input, part)| input.unwrap_or_else(|| anything(metas, *part))).collect())
    }

    fn read_conditions(&self, text: Option<&str>, line: &Statement, metas: &mut Vec<Meta>) -> Defined<Vec<Premise>> {
        let mut premises = Vec::new();
        for part in blocks::premises(&line.with(text.unwrap_or_default())) {
            let stated = self.read_part(&part, metas, |parser| self.read_premise(parser))?;
            premises.push(super::threading::alone(self, stated, metas).map_err(|message| line.error(message))?);
        }
        Ok(premises)
    }

    fn end_clause(
        &self,
        inputs: &[Term],
        premises: &[Premise],
        outputs: &[Term],
        metas: &[Meta],
        line: &Statement,
    ) -> Defined<Clause> {
        let clause = Elaborator::new(self, vec![false; metas.len()]).clause(inputs, premises, outputs);
        match clause.invented.iter().find(|meta| self.grammar.types != Some(meta.sort)) {
            Some(meta) => Err(line.error(format!("nothing determines `{}`", meta.name))),
            None => Ok(clause),
        }
    }
}
