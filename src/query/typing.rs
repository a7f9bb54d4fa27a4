//! The commands `type` and `canonical`, and the checks that come before a program is evaluated.

use super::session::{Session, Subject};
use super::stop::{Asked, Stop};
use crate::report::{Bindings, Fault, Status};
use crate::rules::{Explainer, Explanation, Goal, JudgementId, Miss, Outcome, Request, Situation, Solver, Use};
use crate::sorting::Sorting;
use crate::syntax::{Map, MapKind, Term};

impl Session<'_> {
    pub(super) fn infer(&mut self) -> Asked<()> {
        let (language, request) = (self.language, self.request);
        let (typing, types) =
            language.asks.typing.zip(language.grammar.types).ok_or_else(|| self.lacks("typing rules"))?;
        let subject = self.subject()?;
        let situation = Situation { environment: self.environment()?, ..self.situation(subject.term())? };
        let expected =
            request.is.as_ref().map(|text| self.flag("--is", text, |parser| parser.term(types))).transpose()?;
        let mut budget = self.budget(self.typing_fuel());
        let mut solver = Solver::new(language, &mut budget, request.show.is_some());
        solver.matcher.assume(&situation.environment);
        let (goal, mut verdict) = self.type_goal(&mut solver, typing, &subject, &situation)?;
        let mut found =
            verdict.as_ref().ok().and_then(|answer| language.result(typing, answer.outcome.values()?)).cloned();
        let mut refusal = None;
        if let Some((first, expected)) = found.as_ref().zip(expected.as_ref()) {
            let principal = solver.matcher.unifier.clone();
            if let Err(miss) = solver.matcher.unify(first, expected) {
                // Where rules overlap, as with subsumption, the program has other types than the first.
                solver.matcher.unifier = Default::default();
                let parts = language.judgement(typing).outputs.iter();
                let wanted = parts
                    .map(|part| if part.sort == types { expected.clone() } else { solver.matcher.fresh(part.sort) });
                let wanted: Vec<Term> = wanted.collect();
                match solver.solve_for(&goal, &wanted)? {
                    Ok(answer) if situation.store.is_empty() => (verdict, found) = (Ok(answer), Some(expected.clone())),
                    _ => (solver.matcher.unifier, refusal) = (principal, Some(miss)),
                }
            }
        }
        self.display.unifier = solver.matcher.unifier.clone();
        self.report.ty = found.map(|found| self.display.term(&found)).transpose()?;
        self.show(&solver, &goal, &verdict)?;
        self.accept(&solver, &subject, verdict, Status::TypeError)?;
        if let (Some(miss), Some(found), Some(expected)) = (refusal, self.report.ty.clone(), expected) {
            let (is_general, expected) = (!self.display.printer.unknowns.is_empty(), self.display.term(&expected)?);
            let message = match is_general {
                true => format!("the program has the principal type {found}, and {expected} is no instance of it"),
                false => format!("the program has type {found}, not {expected}"),
            };
            let fault = Fault { place: subject.place(subject.term()), ..Fault::new(message) };
            return Err(if let Miss::Limit(limit) = miss { limit.into() } else { Stop::new(Status::TypeError, fault) });
        }
        let mut free = language.grammar.free_variables(subject.term());
        free.order_by_key(|name| name.as_str());
        let slips = free.iter().filter_map(|&name| Some((name, language.grammar.slip_of_name(name)?)));
        self.report.warnings.extend(slips.map(|(name, says)| format!("`{name}` is read as a variable; {says}")));
        if language.grammar.map_sort(MapKind::Environment).is_none() && !free.is_empty() {
            let hats = free.iter().filter_map(|name| Some((name.to_string(), solver.matcher.hats.get(name)?)));
            let hats = hats.map(|(name, hat)| Ok((name, self.display.term(hat)?)));
            self.report.environment = Some(Bindings(hats.collect::<Asked<_>>()?));
        }
        Ok(())
    }

    /// Solves the program's typing.
    fn type_goal(
        &mut self,
        solver: &mut Solver,
        typing: JudgementId,
        subject: &Subject,
        situation: &Situation,
    ) -> Asked<(Goal, crate::rules::Verdict)> {
        let goal = self.typing_goal(solver, typing, subject, situation)?;
        let verdict = solver.solve_typing(&goal)?;
        Ok((goal, verdict))
    }

    /// The goal that `type` solves, with the output that `--is` asks for.
    pub(super) fn typing_root(&mut self, solver: &mut Solver) -> Asked<(Goal, Vec<Option<Term>>, Situation)> {
        let (typing, types) =
            self.language.asks.typing.zip(self.language.grammar.types).ok_or_else(|| self.lacks("typing rules"))?;
        let subject = self.subject()?;
        let situation = self.setting(subject.term())?;
        let expected =
            self.request.is.as_ref().map(|text| self.flag("--is", text, |parser| parser.term(types))).transpose()?;
        solver.matcher.assume(&situation.environment);
        let wanted =
            self.language.judgement(typing).outputs.iter().map(|part| expected.clone().filter(|_| part.sort == types));
        Ok((self.typing_goal(solver, typing, &subject, &situation)?, wanted.collect(), situation))
    }

    /// Locations whose type the grammar does not fix get it from their values.
    fn typing_goal(
        &mut self,
        solver: &mut Solver,
        typing: JudgementId,
        subject: &Subject,
        situation: &Situation,
    ) -> Asked<Goal> {
        let (language, mut situation) = (self.language, situation.clone());
        if language.grammar.map_sort(MapKind::Typing).is_some_and(|(_, map)| map.initially.is_none()) {
            let cells = situation.store.clone();
            let types: Map = cells
                .sorted()
                .into_iter()
                .map(|(location, _)| (location.clone(), solver.matcher.fresh_type()))
                .collect();
            situation.typing = Some(types.clone());
            for (location, value) in cells.sorted() {
                let answer = solver.solve(&language.goal(typing, value, &situation))?.ok();
                let found = answer.as_ref().and_then(|answer| language.result(typing, answer.outcome.values()?));
                if found.zip(types.get(location)).is_none_or(|(found, own)| solver.matcher.unify(found, own).is_err()) {
                    let message =
                        format!("the value that --store gives to {} has no type", language.grammar.print(location));
                    return Err(Stop::new(Status::TypeError, Fault::new(message)));
                }
            }
        }
        self.start(solver, typing, subject, &situation, Status::TypeError)
    }

    /// The goal that asks a judgement about the program. If it has none, the answer has this status.
    pub(super) fn start(
        &mut self,
        solver: &mut Solver,
        id: JudgementId,
        subject: &Subject,
        situation: &Situation,
        status: Status,
    ) -> Asked<Goal> {
        let (goal, proofs) = solver.start(id, subject.term(), situation)?.map_err(|why| subject.stop(status, why))?;
        proofs.into_iter().for_each(|proof| self.note_equations(solver, proof));
        Ok(goal)
    }

    /// The outputs of a goal that was solved, or else its failure under `status`.
    fn accept(
        &self,
        solver: &Solver,
        subject: &Subject,
        verdict: crate::rules::Verdict,
        status: Status,
    ) -> Asked<Vec<Term>> {
        match verdict.map(|answer| answer.outcome) {
            Ok(Outcome::Values(outputs)) => Ok(outputs.into_vec()),
            Ok(Outcome::Error(raised)) => Err(subject.stop(status, raised.explain(self.language))),
            Err(failure) => Err(subject.stop(status, Explainer::new(solver).explain(failure))),
        }
    }

    fn typing_fuel(&self) -> u64 {
        let invents = self.language.asks.typing.is_some_and(|typing| self.language.is_open_ended(typing));
        if invents { Solver::OPEN_FUEL } else { Solver::DEFAULT_FUEL }
    }

    /// Refuses a program that `judgement` gives no meaning to, or that has no type. Reports the type.
    pub fn admit(&mut self, subject: &Subject, situation: &Situation, judgement: Option<JudgementId>) -> Asked<()> {
        let language = self.language;
        if self.request.unchecked {
            return Ok(());
        }
        // `--fuel` is for the run. The check gets what any program within the other limits needs.
        let mut budget = self.budget(self.typing_fuel()).at_least(self.typing_fuel());
        let mut solver = Solver::new(language, &mut budget, false);
        let typing =
            language.asks.typing.filter(|&id| language.grammar.is_within(subject.sort, language.asked_sort(id)));
        for requirement in language.requirements.iter().filter(|own| Some(own.conclusion.judgement) == judgement) {
            let goal = language.goal(requirement.conclusion.judgement, subject.term(), situation);
            let mut using = Use::start(&requirement.clause, &goal.inputs);
            let miss = loop {
                match solver.proceed(&mut using) {
                    // The program is typed below, with its store.
                    Ok(Request::Call(goal)) if Some(goal.judgement) == typing => {
                        let parts = &language.judgement(goal.judgement).outputs;
                        using.state.resume(parts.iter().map(|part| solver.matcher.fresh(part.sort)).collect());
                    }
                    Ok(Request::Call(goal)) => {
                        let verdict = solver.solve(&goal)?;
                        using.state.resume(self.accept(&solver, subject, verdict, Status::TypeError)?.into());
                    }
                    Ok(_) => break None,
                    Err(Miss::Limit(limit)) => return Err(limit.into()),
                    Err(miss) if !miss.is_certain() => return Err(crate::limits::Limit::Undecided.into()),
                    Err(miss) => break Some(miss),
                }
            };
            if miss.is_some() {
                let need = Explainer::new(&solver).need(requirement, using.clause, using.state.at, &using.state.slots);
                let free = language.grammar.free_occurrences(subject.term()).into_iter().next();
                let (message, culprit) =
                    (format!("{} needs {need}", requirement.name), free.unwrap_or(subject.term().clone()));
                let why = Explanation { message, rule: None, subject: culprit, notes: Vec::new() };
                return Err(subject.stop(Status::TypeError, why));
            }
        }
        let Some(typing) = typing else { return Ok(()) };
        let (_, verdict) = self.type_goal(&mut solver, typing, subject, situation)?;
        let outputs = self.accept(&solver, subject, verdict, Status::TypeError)?;
        let found =
            language.result(typing, &outputs).map(|found| solver.matcher.unifier.resolve(&language.grammar, found));
        self.report.ty = found
            .map(|found| crate::rules::Display::new(language, self.request.limits.output).term(&found))
            .transpose()?;
        Ok(())
    }

    pub(super) fn canonical(&mut self) -> Asked<()> {
        let language = self.language;
        let canonical = language.asks.canonical.ok_or_else(|| self.lacks("canonical forms"))?;
        let subject = self.subject()?;
        let goal = language.goal(canonical, subject.term(), &self.situation(subject.term())?);
        let mut budget = self.budget(Solver::DEFAULT_FUEL);
        let mut solver = Solver::new(language, &mut budget, true);
        let verdict = solver.solve(&goal)?;
        self.display.unifier = solver.matcher.unifier.clone();
        let rule = verdict
            .as_ref()
            .ok()
            .and_then(|answer| answer.proof)
            .map(|proof| &language.rule(solver.proof(proof).rule).name);
        let found = verdict.as_ref().ok().and_then(|answer| language.result(canonical, answer.outcome.values()?));
        self.report.ty = found.map(|found| self.display.term(found)).transpose()?;
        self.show(&solver, &goal, &verdict)?;
        if let Err(mut stop) = self.accept(&solver, &subject, verdict, Status::Refuted) {
            let shapes = language.rules.iter().filter(|rule| rule.conclusion.judgement == canonical);
            let shapes = shapes.map(|rule| {
                format!("`{}`", language.grammar.print(&rule.conclusion.inputs[language.judgement(canonical).subject]))
            });
            if language.candidates(canonical, subject.term().head()).is_empty() {
                stop.1.message = format!("it has none of the shapes {}", shapes.collect::<Vec<_>>().join(", "));
            }
            stop.1.message.insert_str(0, "not a canonical form: ");
            return Err(stop);
        }
        let of_type = self.report.ty.as_ref().map_or_else(String::new, |ty| format!(" of type {ty}"));
        self.report.summary = rule.map(|rule| format!("a canonical form{of_type}, by {rule}"));
        Ok(())
    }
}
