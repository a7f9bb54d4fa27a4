//! Loads a language from the blocks that define it, those of its ancestors first.

mod blocks;
mod declarations;
mod descent;
mod ends;
mod equations;
mod facts;
mod families;
mod hints;
mod premise;
mod threading;

use std::rc::Rc;

use self::blocks::Draft;
use self::declarations::Judgements;
pub use self::premise::Stated;
use super::elaborate::elaborate;
use super::judgement::{JudgementId, Written};
use super::language::Language;
use super::names::RuleNames;
use super::primitives::Primitive;
use super::rule::{Premise, Rule};
use crate::chapter::{Definition, DefinitionKind};
use crate::syntax::{Declarations, Defined, Meta, Mode, Parsed, Parser, Statement};

/// A definition with where it comes from.
#[derive(Clone)]
pub struct Block<'a> {
    pub file: Rc<str>,
    pub definition: &'a Definition,
    /// Blocks of a later layer may replace the rules of an earlier one in the same language.
    pub layer: usize,
}

/// The most premises that a rule may have.
const MOST_PREMISES: usize = 32;

impl Language {
    pub fn load(name: &str, blocks: &[Block], pristine: bool) -> Defined<Language> {
        let (mut statements, mut languages, mut drafts) = (Vec::new(), Vec::new(), Vec::new());
        let mut proofs = Vec::new();
        for block in blocks {
            match block.definition.kind {
                DefinitionKind::Syntax => {
                    statements.extend(Statement::all(&block.file, block.definition));
                    languages.resize(statements.len(), block.definition.language.as_str());
                }
                DefinitionKind::Rules => blocks::read(block, &mut drafts)?,
                DefinitionKind::Proof => {
                    proofs.push((block.definition.language.clone(), Statement::lines(&block.file, block.definition)));
                }
            }
        }
        let mut declarations = Declarations::read(&statements)?;
        let mut declared = Judgements::default();
        let mut names = RuleNames::default();
        let (mut title, mut theorems) = (name.to_owned(), Vec::new());
        for statement in declarations.others.clone() {
            let stated_in = statements.element_offset(statement).map_or(name, |index| languages[index]);
            match statement.keyword() {
                ("language", own) if stated_in == name => own.clone_into(&mut title),
                ("language", _) => {}
                ("theorem" | "lemma" | "claim", _) => theorems.push((stated_in.to_owned(), statement.clone())),
                ("rule" | "confused", _) => names.declare(statement)?,
                _ => declared.declare(statement, &declarations)?,
            }
        }
        let (judgements, asks) = declared.finish(&mut declarations)?;
        let forms: Vec<_> = judgements.iter().flat_map(|own| &own.notations).map(|own| own.form.clone()).collect();
        let asked: Vec<_> =
            asks.derive.iter().map(|id| judgements[id.0].inputs[judgements[id.0].subject].sort).collect();
        let grammar = Rc::new(declarations.finish(&forms, &asked)?);
        let (name, rules, requirements, facts) = (name.to_owned(), Vec::new(), Vec::new(), Vec::new());
        let mut language = Language {
            name,
            title,
            pristine,
            grammar,
            judgements,
            rules,
            requirements,
            asks,
            theorems,
            proofs,
            names,
            starts: Vec::new(),
            terminals: Vec::new(),
            makes_names: false,
            facts,
            compiled: Default::default(),
        };
        language.declare_functions();
        for statement in &declared.ends {
            language.read_end(statement)?;
        }
        for (id, statement) in &declared.requirements {
            let requirement = language.requirement(*id, statement)?;
            language.requirements.retain(|earlier| earlier.conclusion.judgement != *id);
            language.requirements.push(requirement);
        }
        language.rules = drafts.into_iter().map(|draft| language.read_rule(draft)).collect::<Defined<_>>()?;
        equations::put_defaults_last(&mut language);
        language.settle()
    }

    /// The same language with other rules, which are checked as a chapter's are.
    pub fn with_rules(&self, rules: Vec<Rule>) -> Defined<Language> {
        Language { rules, pristine: false, ..self.clone() }.settle()
    }

    fn settle(mut self) -> Defined<Language> {
        let (mut rules, mut requirements) = (std::mem::take(&mut self.rules), self.requirements.clone());
        for rule in rules.iter_mut().chain(&mut requirements) {
            rule.whole = elaborate(&self, rule, &rule.premises)?;
            rule.clause = rule.whole.clone();
        }
        for rule in &mut rules {
            rule.assumed = facts::is_assumed(&self, rule);
            if rule.assumed {
                rule.clause = elaborate(&self, rule, &[])?;
            }
        }
        let makes_names = |own| matches!(own, Primitive::New(_) | Primitive::Generalise(_));
        self.makes_names = rules.iter().any(|rule| rule.clause.applies(makes_names));
        self.rules = rules;
        self.requirements = requirements;
        self.facts = facts::gather(&self)?;
        self.compiled.take();
        Ok(self)
    }

    /// Reads one part of a rule. Its new metavariables join `metas`.
    pub fn read_part<T>(
        &self,
        part: &Statement,
        metas: &mut Vec<Meta>,
        read: impl FnOnce(&mut Parser) -> Parsed<T>,
    ) -> Defined<T> {
        let wrong =
            |error: Box<crate::syntax::SyntaxError>| part.error(format!("in `{}`: {}", part.text, error.message));
        let tokens = self.grammar.tokens(&part.text, Mode::Rule).map_err(wrong)?;
        if tokens.len() > 400 {
            return Err(part.error("this line is too long for a rule"));
        }
        let mut parser = Parser::new(&self.grammar, &part.text, &tokens, Mode::Rule);
        parser.metas = std::mem::take(metas);
        let result = read(&mut parser).map_err(|mut error| {
            error.message.extend(hints::uncalculated(&self.grammar, &tokens));
            wrong(error)
        });
        *metas = parser.metas;
        result
    }

    /// Reads all that is left as a judgement or a side condition.
    pub fn read_premise(&self, parser: &mut Parser) -> Parsed<Stated> {
        premise::read(self, parser)
    }

    fn read_rule(&self, draft: Draft) -> Defined<Rule> {
        let mut metas = Vec::new();
        let conclusion = if draft.is_equation {
            self.read_equation(&draft.conclusion, &mut metas)?
        } else {
            self.read_part(&draft.conclusion, &mut metas, |parser| self.read_judgement(parser))?
        };
        self.assemble(draft, conclusion, metas)
    }

    /// A requirement is kept as a rule whose conclusion is the judgement's own form.
    fn requirement(&self, id: JudgementId, statement: &Statement) -> Defined<Rule> {
        let judgement = self.judgement(id);
        let metas: Vec<Meta> = judgement
            .inputs
            .iter()
            .zip(0..)
            .map(|(part, slot)| Meta { name: part.name, sort: part.sort, slot })
            .collect();
        let inputs = metas.iter().map(|&meta| Some(crate::syntax::Term::Meta(meta, Default::default()))).collect();
        let conclusion = Written { judgement: id, inputs, outputs: Vec::new(), error: None };
        let draft = Draft {
            name: judgement.name.clone(),
            premises: blocks::premises(statement).collect(),
            conclusion: statement.clone(),
            bar: statement.clone(),
            language: self.name.clone(),
            layer: 0,
            is_equation: false,
        };
        self.assemble(draft, conclusion, metas)
    }

    fn assemble(&self, draft: Draft, conclusion: Written, mut metas: Vec<Meta>) -> Defined<Rule> {
        if draft.premises.len() > MOST_PREMISES {
            return Err(draft.bar.error(format!("a rule can have at most {MOST_PREMISES} premises")));
        }
        let mut stated = Vec::new();
        for part in &draft.premises {
            let read = self.read_part(part, &mut metas, |parser| premise::read(self, parser));
            stated.push(read.map_err(|error| hints::run_together(self, part).unwrap_or(error))?);
        }
        let error = conclusion.error.as_deref().map(Rc::from);
        let (premises, conclusion): (Vec<Premise>, _) =
            threading::fill(self, stated, conclusion, &mut metas).map_err(|message| draft.bar.error(message))?;
        let written = draft.premises.into_iter().chain([draft.conclusion]).collect();
        let mut rule = Rule {
            name: draft.name,
            premises,
            conclusion,
            error,
            metas,
            assumed: false,
            language: draft.language,
            bar: draft.bar,
            written,
            clause: Rc::default(),
            whole: Rc::default(),
        };
        if rule.metas.iter().any(|meta| super::is_family(*meta)) {
            families::tie(&self.grammar, &mut rule);
        }
        Ok(rule)
    }
}
