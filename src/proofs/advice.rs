//! Says why a reason does not give what a line claims.

use super::follow::State;
use super::search::{Means, Node, Search, is_hypothesis, subject};
use super::show::Writer;
use super::trusted::{Alternative, Atom, Expr, Fact, Formula, Goal, Height, Lemma, Relation, Source, Step, Var};
use crate::sorting::Sorting;

const FUEL: u64 = 5_000;

fn hypotheses<'g>(goal: &'g Goal) -> impl Iterator<Item = &'g Formula> {
    goal.laws().known.iter().filter_map(|known| match &known.fact {
        Fact::Formula(formula) if is_hypothesis(formula) => Some(&**formula),
        _ => None,
    })
}

/// The term that a structural induction is on.
fn whole<'g>(goal: &'g Goal) -> Option<&'g Expr> {
    let atom = hypotheses(goal).next()?.given[0].atom()?;
    (atom.relation == Relation::Smaller).then(|| &atom.terms[1])
}

/// Refuses a use of the induction hypothesis where there is none, or on facts or a term that are not smaller.
pub fn is_smaller(state: &State, objects: Option<Result<Vec<Atom>, Expr>>) -> Result<(), String> {
    let (goal, mut writer) = (&state.goal, state.writer());
    if hypotheses(goal).next().is_none() {
        return Err("there is no induction hypothesis, since the proof does not start `by induction`".to_owned());
    }
    let is_lower = |atom: &Atom| goal.laws().follows(&Atom { height: Height::Lower, ..atom.clone() });
    let premises = || goal.laws().atoms().filter(|own| own.height == Height::Lower);
    let (text, is_smaller) = match (objects, whole(goal).map(|own| goal.normal(own))) {
        (None, _) => return Ok(()),
        (Some(Err(term)), Some(whole)) => (writer.term(&term), whole.encloses(&term)),
        (Some(Err(term)), None) => (writer.term(&term), premises().any(|own| own.terms.contains(&term))),
        (Some(Ok(atoms)), whole) => {
            let Some(atom) = atoms.last() else { return Ok(()) };
            let has_part = |whole: Expr| atom.terms.iter().any(|term| whole.encloses(term));
            (writer.atom(atom), whole.map_or_else(|| is_lower(atom), has_part))
        }
    };
    if is_smaller {
        Ok(())
    } else {
        Err(format!("the induction hypothesis does not apply to `{text}`: {}", bounds(state)))
    }
}

/// Whether a premise has the form that the induction hypothesis speaks of. `None` if the induction is on no such fact.
pub fn has_the_form(state: &State, premise: &Atom) -> Option<bool> {
    let mut found = None;
    for hypothesis in hypotheses(&state.goal).filter(|_| premise.height == Height::Lower) {
        let mut atoms = hypothesis.given.iter().filter_map(Fact::atom);
        if let Some(form) = atoms.find(|own| own.height == Height::Lower && own.relation == premise.relation) {
            let equal = |(one, other)| Atom::pair(Relation::Equal, one, other);
            let facts = Alternative::of(form.terms.iter().zip(&premise.terms).map(equal)).facts;
            found = found.max(Some(state.find(&Alternative { some: hypothesis.all.clone(), facts }).is_some()));
        }
    }
    found
}

/// What the induction hypothesis is good for.
fn bounds(state: &State) -> String {
    let (goal, mut writer) = (&state.goal, state.writer());
    let premises: Vec<Fact> =
        goal.laws().atoms().filter(|own| own.height == Height::Lower).map(|own| own.clone().into()).collect();
    let is_used = |fact: &Fact| {
        hypotheses(goal).flat_map(|own| &own.given).any(|own| {
            own.atom()
                .zip(fact.atom())
                .is_some_and(|(own, fact)| own.height == Height::Lower && own.relation == fact.relation)
        })
    };
    let premises: Vec<Fact> = premises.into_iter().filter(is_used).collect();
    match whole(goal) {
        Some(whole) => format!("it holds only of the parts of `{}`", writer.term(&goal.normal(whole))),
        None if premises.is_empty() => "it holds only of premises, and this case has none of that kind".to_owned(),
        None => format!("it holds only of the premises, here {}", writer.facts(&premises)),
    }
}

fn instances<'t>(node: &Node<'t>, formula: &Formula) -> Vec<Vec<Expr>> {
    Search::new(&Means::default(), FUEL).instances(node, formula).into_iter().map(|(values, _)| values).collect()
}

/// Why the hypothesis gives no more at the goal where the search was `stuck`. If `is_named`, the line relies on it.
pub fn on_the_hypothesis<'t>(state: &State<'t>, stuck: &Node<'t>, is_named: bool) -> Vec<String> {
    let (goal, mut writer) = (&stuck.goal, state.writer());
    writer.enter(goal);
    for hypothesis in hypotheses(goal) {
        let is_measure = |fact: &Fact| {
            fact.atom().is_some_and(|own| own.height == Height::Lower || own.relation == Relation::Smaller)
        };
        let Some(measure) = hypothesis.given.iter().find(|own| is_measure(own)).and_then(Fact::atom) else { continue };
        let unbounded = |fact: &Fact| match fact.atom() {
            Some(atom) if atom.relation == Relation::Smaller => None,
            Some(atom) => Some(Atom { height: Height::Any, ..atom.clone() }.into()),
            None => Some(fact.clone()),
        };
        let loose = Formula { given: hypothesis.given.iter().filter_map(unbounded).collect(), ..hypothesis.clone() };
        let atoms = instances(stuck, &loose).into_iter().map(|values| {
            let atom = measure.map(&|term| goal.normal(&term.fill(&hypothesis.all, &values)));
            (atom, loose.instance(&values))
        });
        let is_start = |given: &[Fact]| {
            let is_judgement = |fact: &&Fact| fact.atom().is_some_and(|own| subject(goal, own).is_some());
            given.iter().filter(is_judgement).all(|fact| is_whole(goal, fact))
        };
        let mut refused: Vec<_> = atoms.filter(|(atom, _)| !goal.laws().follows(atom)).collect();
        refused.order_by_key(|(_, instance)| is_start(&instance.given));
        if let Some((atom, instance)) =
            refused.first().filter(|(_, own)| !is_start(&own.given) || is_named && state.label.is_some())
        {
            let facts = writer.facts(&instance.map(&|term| goal.normal(term)).given);
            return vec![match atom.relation {
                Relation::Smaller => {
                    let (part, whole) = (writer.term(&atom.terms[0]), writer.term(&atom.terms[1]));
                    format!(
                        "the induction hypothesis does not apply to {facts}, since `{part}` is no smaller than `{whole}`"
                    )
                }
                _ => format!(
                    "the induction hypothesis does not apply to {facts}, since `{}` is no premise",
                    writer.atom(atom)
                ),
            }];
        }
    }
    let mut advice = Vec::new();
    for premise in state.goal.laws().atoms().filter(|own| has_the_form(state, own) == Some(false)) {
        let mut forms = hypotheses(goal).flat_map(|own| &own.given).filter_map(Fact::atom);
        let Some(form) = forms.find(|own| own.height == Height::Lower && own.relation == premise.relation) else {
            continue;
        };
        let (form, premise) = (Writer::new(goal, &Default::default()).atom(form), state.writer().atom(premise));
        advice
            .push(format!("the induction hypothesis does not apply to `{premise}`, since it speaks only of `{form}`"));
    }
    for hypothesis in hypotheses(goal).filter(|_| whole(goal).is_none()) {
        advice.extend(unmet(state, stuck, hypothesis).map(|text| format!("the induction hypothesis {text}")));
    }
    if advice.is_empty() && is_named {
        advice.push(format!("the induction hypothesis does not give this: {}", bounds(state)));
    }
    advice
}

/// Whether a fact is one of the theorem's own hypotheses, which have the lowest numbers.
fn is_whole(goal: &Goal, fact: &Fact) -> bool {
    let count = hypotheses(goal).next().map_or(0, |own| own.given.len() as u32);
    let normal = fact.map(&|term| goal.normal(term));
    let is_it = |own: &Atom| normal.atom().is_some_and(|atom| atom.relation == own.relation && atom.terms == own.terms);
    goal.laws().known.iter().any(|known| known.id < count && known.fact.atom().is_some_and(is_it))
}

/// The first condition of a formula that is not known, for some fact that meets its leading one.
fn unmet<'t>(state: &State<'t>, stuck: &Node<'t>, formula: &Formula) -> Option<String> {
    let (goal, mut writer) = (&stuck.goal, state.writer());
    writer.enter(goal);
    let lead =
        formula.given.iter().position(|own| own.atom().is_some_and(|own| own.height == Height::Lower)).unwrap_or(0);
    let is_in_lead = |var: &&Var| {
        formula
            .given
            .get(lead)
            .into_iter()
            .flat_map(Fact::atoms)
            .flat_map(|own| &own.terms)
            .any(|term| term.any(&|own| *own == Expr::Bound(**var)))
    };
    let (all, others): (Vec<_>, Vec<_>) = formula.all.iter().partition(is_in_lead);
    let first = Formula { all, given: vec![formula.given.get(lead)?.clone()], alternatives: Vec::new() };
    let at_hand = State { goal: goal.clone(), ..state.clone() };
    for values in instances(stuck, &first) {
        let given: Vec<Fact> =
            formula.given.iter().map(|own| own.map(&|term| goal.normal(&term.fill(&first.all, &values)))).collect();
        let is_unmet =
            |at: &usize| at_hand.find(&Alternative { some: others.clone(), facts: given[..=*at].to_vec() }).is_none();
        if let Some(at) = (0..given.len()).find(is_unmet) {
            let object = match given[lead].atom() {
                Some(atom) if atom.relation == Relation::Smaller => format!("`{}`", writer.term(&atom.terms[0])),
                _ => writer.fact(&given[lead]),
            };
            return Some(format!("applies to {object} only if {}, which is not known", writer.fact(&given[at])));
        }
    }
    None
}

pub fn on_a_lemma<'t>(state: &State<'t>, stuck: &Node<'t>, lemma: &Lemma) -> Option<String> {
    let (name, mut writer) = (lemma.statement().name(), state.writer());
    let [formula] = lemma.statement().parts() else { return None };
    Some(match unmet(state, stuck, formula) {
        Some(text) => format!("{name} {text}"),
        None => format!("{name} says: {}", writer.formula(formula)),
    })
}

/// For each rule that is named, why it does not conclude the claim.
pub fn on_rules(state: &State, rules: &[String]) -> Vec<String> {
    let (goal, mut advice) = (&state.goal, Vec::new());
    let [Alternative { some, facts }] = goal.target() else { return advice };
    let [Fact::Atom(atom)] = &facts[..] else { return advice };
    let atom = atom.map(&|term| goal.normal(term));
    for way in goal
        .theory
        .ways(goal.laws(), &atom)
        .iter()
        .flat_map(|ways| ways.iter())
        .filter(|way| rules.contains(&way.rule) && !way.renames)
    {
        let some = [&some[..], &way.body.some].concat();
        let mut facts = Alternative::of(
            atom.terms.iter().zip(&way.terms).map(|(one, other)| Atom::pair(Relation::Equal, one, other)),
        )
        .facts;
        let mut writer = state.writer();
        let Some(mut values) = state.find(&Alternative { some: some.clone(), facts: facts.clone() }) else {
            let conclusion = Atom { terms: way.terms.clone(), ..atom };
            let mut writer = Writer::new(goal, &Default::default());
            advice.push(format!("{} concludes `{}`, which has another form", way.rule, writer.atom(&conclusion)));
            continue;
        };
        for premise in &way.body.facts {
            facts.push(premise.clone());
            let is_fixed = |var: &Var| {
                facts[..facts.len() - 1]
                    .iter()
                    .flat_map(Fact::atoms)
                    .flat_map(|own| &own.terms)
                    .any(|term| term.any(&|own| *own == Expr::Bound(*var)))
            };
            let Some(found) = state.find(&Alternative { some: some.clone(), facts: facts.clone() }) else {
                let kept =
                    some.iter().zip(values).map(|(var, value)| if is_fixed(var) { value } else { Expr::Bound(*var) });
                let kept: Vec<Expr> = kept.collect();
                let premise = premise.map(&|term| goal.normal(&term.fill(&some, &kept)));
                advice.push(format!("{} needs {}, which is not known", way.rule, writer.fact(&premise)));
                break;
            };
            values = found;
        }
    }
    advice
}

/// The rules that some steps apply, and those that they find by inversion.
fn rules_of(goal: &Goal, steps: &[Step]) -> (Vec<String>, Vec<String>) {
    let (laws, mut applied, mut inverted) = (goal.laws(), Vec::new(), Vec::new());
    for step in steps {
        let (Step::Rule(atom, ..) | Step::Cases(atom)) = step else { continue };
        let ways = goal.theory.ways(laws, atom).filter(|_| subject(goal, atom).is_some()).unwrap_or_default();
        if let Step::Rule(_, choice, _) = step {
            applied.extend(ways.get(*choice).map(|way| way.rule.clone()));
        } else {
            let possible = ways
                .iter()
                .filter(|way| !atom.terms.iter().zip(&way.terms).any(|(one, other)| laws.are_apart(one, other)));
            inverted.extend(possible.map(|way| way.rule.clone()));
        }
    }
    (applied, inverted)
}

pub fn uses_only_other_rules(goal: &Goal, steps: &[Step], rules: &[String]) -> bool {
    let (applied, inverted) = rules_of(goal, steps);
    let used = [applied, inverted].concat();
    !used.is_empty() && !used.iter().any(|own| rules.contains(own))
}

/// The reasons of a proof that the search found with all its means.
pub fn on_what_it_takes(goal: &Goal, steps: &[Step]) -> String {
    let mut reasons = Vec::new();
    for step in steps {
        match step {
            Step::Use(Source::Lemma(lemma, _), _) => reasons.push(lemma.statement().name().to_owned()),
            Step::Use(Source::Known(formula), _) if is_hypothesis(formula) => {
                reasons.push("the induction hypothesis".to_owned())
            }
            _ => {}
        }
    }
    reasons.extend(rules_of(goal, steps).0);
    let distinct: indexmap::IndexSet<String> = reasons.into_iter().collect();
    let reasons: Vec<String> = distinct.into_iter().collect();
    format!("it does follow by {}", if reasons.is_empty() { "inversion".to_owned() } else { reasons.join(" and ") })
}
