//! Case distinctions in a written proof: which goals they give, and which `case` line each goal belongs to.

use super::follow::{Follower, State};
use super::phrases::{AND, Scope, pieces};
use super::script::{Fate, Kind, Line, after};
use super::search::subject;
use super::show::numbered;
use super::trusted::{Alternative, Atom, Branch, Expr, Goal, Relation, Step, Var};
use crate::syntax::Symbol;

/// What a `case` line can know a case by. Any case is also known by a fact that holds in it.
#[derive(Clone, Default)]
pub struct Label {
    pub rule: Option<String>,
    pub renames: bool,
    /// The rules that the fact could have had, possible or not.
    pub rules: Vec<String>,
    /// The term whose form it has fixed.
    pub subject: Option<Expr>,
    /// The names that the rule or the production gives, with their values.
    pub names: Vec<(Symbol, Expr)>,
    /// The names of the proof before these were added.
    pub outer: Scope,
}

enum Match {
    Unreadable,
    No,
    Yes(Scope),
    /// The line is about some of this case, which this step sets apart.
    Partly(Step),
}

/// Adds a rule's names. One that is taken gets a number, and may still be used where the old meaning makes no sense.
fn add_names(scope: &mut Scope, goal: &Goal, names: &[(Symbol, Expr)]) {
    for (name, value) in names {
        let value = goal.normal(value);
        match scope.get(*name).map(|old| goal.normal(old)) {
            None => scope.bind(*name, &value),
            Some(old) if old == value => {}
            Some(_) => {
                if !scope.names.iter().any(|(_, own)| goal.normal(own) == value) {
                    let is_taken =
                        |own: Symbol| scope.get(own).is_some() || names.iter().any(|(other, _)| *other == own);
                    scope.bind(numbered(*name, &is_taken), &value);
                }
                scope.shadows.push((*name, value));
            }
        }
    }
}

/// The step after which it is certain whether the term has the form of the pattern.
fn refinement(goal: &Goal, term: &Expr, pattern: &Expr) -> Option<Step> {
    match (term, pattern) {
        (_, Expr::Bound(Var { sort, .. })) => {
            let member = Atom::new(Relation::Is(*sort), [term.clone()]);
            goal.laws().truth(&member).is_none().then_some(Step::Decide(member))
        }
        (Expr::Free(_), Expr::Leaf(_)) => Some(Step::Decide(Atom::pair(Relation::Equal, term, pattern))),
        (Expr::Free(var), _) if pattern.is_rigid() => {
            Some(Step::Cases(Atom::new(Relation::Is(var.sort), [term.clone()])))
        }
        _ if term.ctor().is_some() => {
            term.parts().iter().zip(pattern.parts()).find_map(|(one, other)| refinement(goal, one, other))
        }
        _ => None,
    }
}

impl<'t> Follower<'_, 't> {
    /// `by cases on` a term, a known fact, or a fact that may or may not hold.
    pub fn cases(&mut self, line: &Line, on: &str, mut state: State<'t>, rest: &[Line]) {
        let on = after(on, "the derivation of").unwrap_or(on);
        let mut shadowed = state.clone();
        shadowed.scope.names.extend(state.scope.shadows.iter().cloned());
        let step = if self.phrases.is_fact(on) {
            let known =
                self.recall(on, &mut state).or_else(|message| self.recall(on, &mut shadowed).map_err(|_| message));
            match known.map(|mut atoms| atoms.pop()) {
                Ok(Some(atom)) if state.goal.theory.ways(state.goal.laws(), &atom).is_some() => Ok(Step::Cases(atom)),
                Ok(_) => Err(format!(
                    "`{on}` has no cases: only a judgement is inverted, and only constructors are taken apart"
                )),
                Err(message) if line.kind == Kind::Step => Err(message),
                Err(message) => self.question(on, &state).ok_or(message),
            }
        } else {
            match self.phrases.pattern(&state.goal, &state.scope, on, None) {
                Some((term, new)) if new.some.is_empty() => {
                    Ok(Step::Cases(Atom::new(Relation::Is(state.goal.laws().range(&term)), [term])))
                }
                Some(_) => Err(format!("`{on}` has a name that means nothing here")),
                None => Err(self
                    .phrases
                    .facts(on)
                    .err()
                    .unwrap_or_else(|| format!("`{on}` is neither a term nor one fact"))),
            }
        };
        match step {
            Ok(step) => self.split(line, &step, state, rest),
            Err(message) => self.refuse(line, &state, message),
        }
    }

    fn question(&self, text: &str, state: &State<'t>) -> Option<Step> {
        let read = self.phrases.formula(&state.goal, &state.scope, text).ok()?;
        let [Alternative { some, facts }] = &read.formula.alternatives[..] else { return None };
        match (&some[..], &facts[..]) {
            ([], [fact]) => fact.atom().cloned().map(Step::Decide),
            // `e1 = v` asks whether `e1` is a value.
            ([var], [fact]) => {
                let atom = fact.atom().filter(|atom| atom.relation == Relation::Equal)?;
                let other = &atom.terms[1 - atom.terms.iter().position(|own| *own == Expr::Bound(*var))?];
                Some(Step::Decide(Atom::new(Relation::Is(var.sort), [other.clone()])))
            }
            _ => None,
        }
    }

    /// Takes a step that distinguishes cases, and follows the lines after it in each.
    pub fn split(&mut self, line: &Line, step: &Step, mut state: State<'t>, rest: &[Line]) {
        let (Step::Cases(atom) | Step::Decide(atom)) = step else { return };
        let laws = state.goal.laws();
        let step = match (step, laws.atoms().find(|own| own.relation == atom.relation && own.terms == atom.terms)) {
            (Step::Cases(_), Some(known)) => Step::Cases(known.clone()),
            _ => step.clone(),
        };
        let branches = match state.goal.take(&step) {
            Ok(branches) => branches,
            Err(message) => return self.refuse(line, &state, message),
        };
        let ways = state.goal.theory.ways(laws, atom).filter(|_| matches!(step, Step::Cases(_))).unwrap_or_default();
        let is_it = |own: &Atom| matches!(&step, Step::Cases(atom) if atom == own && matches!(own.relation, Relation::Derives(_)));
        let opened: Vec<u32> =
            laws.known.iter().filter(|own| own.fact.atom().is_some_and(is_it)).map(|own| own.id).collect();
        state.opened.extend(opened);
        self.steps.push(step.clone());
        let is_of_a_term = matches!((&step, atom.relation), (Step::Cases(_), Relation::Is(_) | Relation::Among));
        for Branch { choice, values, goal } in branches {
            let way = ways.get(choice.unwrap_or_default());
            let variables = way.iter().flat_map(|way| &way.body.some);
            let label = Label {
                rule: way.map(|way| way.rule.clone()).filter(|name| !name.is_empty()),
                renames: way.is_some_and(|way| way.renames),
                rules: ways.iter().map(|way| way.rule.clone()).collect(),
                subject: subject(&goal, atom).or(atom.terms.first().filter(|_| is_of_a_term)).cloned(),
                names: variables
                    .zip(values)
                    .filter(|(var, _)| self.is_written(way.map(|own| &*own.rule), var))
                    .map(|(var, value)| (var.name, value))
                    .collect(),
                outer: state.scope.clone(),
            };
            let mut next = state.with(goal);
            add_names(&mut next.scope, &next.goal, &label.names);
            next.path.push(match (&label.rule, &label.subject, way) {
                (Some(rule), ..) => format!("{rule}{}", if label.renames { " renamed" } else { "" }),
                (_, Some(subject), _) => next.writer().term(&next.goal.normal(subject)),
                (.., Some(way)) => state.writer().facts(&way.body.facts).replace('`', ""),
                _ => state.writer().atom(&Atom { holds: atom.holds == (choice == Some(0)), ..atom.clone() }),
            });
            next.label = Some(label);
            self.follow(line, rest, next);
        }
    }

    /// Whether a variable is one that the rule has a name for, and not one that holds what a form computes.
    fn is_written(&self, rule: Option<&str>, var: &Var) -> bool {
        let rule = self.phrases.language.rules.iter().find(|own| Some(own.name.as_str()) == rule);
        let is_it = |name: Symbol| name == var.name || name.variant(0) == var.name;
        rule.is_none_or(|rule| rule.metas.iter().any(|meta| is_it(meta.name) && meta.sort == var.sort))
    }

    /// Gives a case to the first line that is about it.
    pub fn dispatch(&mut self, last: &Line, lines: &[Line], mut state: State<'t>) {
        let Some(label) = state.label.take() else {
            return self.refuse(&lines[0], &state, "no induction or `by cases` comes before this case");
        };
        if let Some(stray) = lines.iter().find(|line| !line.is_case()) {
            let message = "this line is in no case: what a case shows is not known outside it";
            return self.refuse(stray, &state, message);
        }
        let mut chosen = None;
        for line in lines {
            let Kind::Case(text) = &line.kind else { continue };
            if chosen.is_some() && line.fate.get() > Fate::Unreadable {
                continue;
            }
            let found = self.matches(text, &label, &state);
            line.fate.set(line.fate.get().max(if matches!(found, Match::Unreadable) {
                Fate::Unreadable
            } else {
                Fate::Unmatched
            }));
            if chosen.is_none() && matches!(found, Match::Yes(_) | Match::Partly(_)) {
                chosen = Some((line, found));
            }
        }
        let others = lines.iter().find(|line| line.kind == Kind::Others);
        let line = match (chosen, others) {
            (Some((line, Match::Partly(step))), _) => {
                return self.refine(last, lines, line, &step, State { label: Some(label), ..state });
            }
            (Some((line, Match::Yes(scope))), _) => {
                state.scope = scope;
                line.fate.set(Fate::Followed);
                line
            }
            (_, Some(line)) => line,
            _ => return self.missing(last, &state, label.renames || lines.iter().any(|line| line.is_inherited)),
        };
        let before = (self.steps.len(), self.flaws.len(), self.routines.len());
        self.block(line, &line.below, state.clone());
        // What was written for another language may not fit this one, in which the case may still be routine.
        if line.is_inherited
            && self.flaws.len() > before.1
            && !matches!(line.below[..], [Line { kind: Kind::Routine(_), .. }])
        {
            let flaws = self.flaws.len();
            self.steps.truncate(before.0);
            self.routines.truncate(before.2);
            self.routine(line, &state);
            self.flaws.truncate(if self.flaws.len() == flaws { before.1 } else { flaws });
        }
    }

    pub fn missing(&mut self, last: &Line, state: &State<'t>, may_be_routine: bool) {
        if may_be_routine {
            self.routine(last, state);
        } else {
            self.leave_open(last, state, "it is missing");
        }
    }

    fn refine(&mut self, last: &Line, lines: &[Line], line: &Line, step: &Step, state: State<'t>) {
        let branches = match state.goal.take(step) {
            Ok(branches) => branches,
            Err(message) => return self.refuse(line, &state, message),
        };
        self.steps.push(step.clone());
        for Branch { goal, .. } in branches {
            let mut next = state.with(goal);
            if let Some(subject) = next.label.as_ref().and_then(|label| label.subject.as_ref()) {
                let name = next.writer().term(&next.goal.normal(subject));
                next.path.pop();
                next.path.push(name);
            }
            self.follow(last, lines, next);
        }
    }

    fn matches(&self, text: &str, label: &Label, state: &State<'t>) -> Match {
        let rule = |text: &str| {
            let renamed = [" renamed", ", renamed", " with renaming"].iter().find_map(|word| text.strip_suffix(word));
            let name = renamed.unwrap_or(text);
            let own = label.rules.iter().find(|own| *own == name).cloned().or_else(|| self.phrases.rule(name));
            own.filter(|own| label.rules.contains(own)).map(|own| (own, renamed.is_some()))
        };
        let is_it = |(name, renames): &(String, bool)| label.rule.as_ref() == Some(name) && label.renames == *renames;
        if let Some(rules) = pieces(text, &[AND[0], " or ", AND[1]], &rule) {
            return if rules.iter().any(|(_, own)| is_it(own)) { Match::Yes(state.scope.clone()) } else { Match::No };
        }
        for (at, _) in text.match_indices([':', ',']) {
            match rule(text[..at].trim()) {
                Some(own) if is_it(&own) => {
                    let found = self.describes(text[at + 1..].trim(), label, state);
                    return if matches!(found, Match::Yes(_)) { found } else { Match::Unreadable };
                }
                Some(_) => return Match::No,
                None => {}
            }
        }
        match self.describes(text, label, state) {
            Match::Unreadable => {
                let read =
                    |own| Some(self.describes(own, label, state)).filter(|own| !matches!(own, Match::Unreadable));
                let Some(found) = pieces(text, &[" | ", " or ", AND[0], AND[1]], &read) else {
                    return Match::Unreadable;
                };
                found.into_iter().map(|(_, own)| own).find(|own| !matches!(own, Match::No)).unwrap_or(Match::No)
            }
            Match::Yes(_) if label.renames => Match::No,
            found => found,
        }
    }

    /// Matches the form of the case's term, whose names are all new, or a fact that holds in the case.
    fn describes(&self, text: &str, label: &Label, state: &State<'t>) -> Match {
        let goal = &state.goal;
        let named = |names: &[Symbol], values: &[Expr]| {
            let mut scope = label.outer.clone();
            scope.bind_new(names, values);
            let is_new =
                |(name, value): &&(Symbol, Expr)| !names.contains(name) && !values.contains(&goal.normal(value));
            add_names(&mut scope, goal, &label.names.iter().filter(is_new).cloned().collect::<Vec<_>>());
            Match::Yes(scope)
        };
        let mut result = Match::Unreadable;
        if let Some(term) = label.subject.as_ref().map(|own| goal.normal(own))
            && let Some((pattern, mut new)) =
                self.phrases.pattern(goal, &Scope::default(), text, Some(self.sort_of_cases(goal, &term)))
        {
            new.facts.push(Atom::pair(Relation::Equal, &term, &pattern).into());
            if let Some(values) = state.find(&new) {
                return named(&new.some.iter().map(|var| var.name).collect::<Vec<_>>(), &values);
            }
            let step = refinement(goal, &term, &pattern)
                .filter(|_| label.rule.is_none() && !goal.laws().are_apart(&term, &pattern));
            result = step.map_or(Match::No, Match::Partly);
        }
        let is_of_a_rule = label.subject.is_some();
        for scope in [&label.outer, &state.scope, &Scope::default()]
            .into_iter()
            .skip(usize::from(!is_of_a_rule))
            .take(if label.rule.is_some() { 3 } else { 1 })
        {
            let Ok(read) = self.phrases.formula(goal, scope, text) else { break };
            for (facts, names) in read.formula.alternatives.iter().zip(&read.names) {
                match state.find(facts) {
                    Some(values) if is_of_a_rule => return named(names, &values),
                    Some(values) => {
                        let mut scope = scope.clone();
                        scope.bind_new(names, &values);
                        return Match::Yes(scope);
                    }
                    None if matches!(result, Match::Unreadable) => result = Match::No,
                    None => {}
                }
            }
        }
        result
    }

    /// The widest sort that has the term, as which a pattern for it is read.
    fn sort_of_cases(&self, goal: &Goal, term: &Expr) -> crate::syntax::SortId {
        let (sorts, own) = (&goal.theory.sorts, goal.laws().range(term));
        let wider = sorts.grammar.sort_ids().filter(|&sort| sorts.is_within(own, sort));
        wider.max_by_key(|&sort| sorts.heads(sort).count()).unwrap_or(own)
    }
}
