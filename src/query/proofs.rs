//! The `prove` command.

use super::stop::{Asked, Stop};
use super::theorems::chosen;
use super::{Library, Request};
use crate::chapter::{Chapter, Definition, DefinitionKind};
use crate::limits::{Budget, Watch};
use crate::proofs::{self, DEFAULT_FUEL, Options, Phrases};
use crate::report::{Fault, Proof, Report, Status, WrittenProof};
use crate::syntax::Statement;

impl Library {
    pub(super) fn prove(&self, request: &Request, name: &str, watch: Option<Watch>) -> Report {
        let report = Report { language: Some(name.to_owned()), ..Report::default() };
        let options = Options { unfolds: request.show.is_some(), refutes: true };
        match self.proofs(request, name, options, watch) {
            Ok(proofs) => {
                let verdict = verdict(&proofs, !request.only.is_empty());
                let report = Report { proofs: Some(proofs), ..report };
                match verdict {
                    Ok(summary) => Report { status: Status::Proved, summary: Some(summary), ..report },
                    Err(stop) => stop.end(report),
                }
            }
            Err(stop) => stop.end(report),
        }
    }

    /// An entry for each theorem that the request names, or that its text proves, or else for all that are meant to be true.
    pub(crate) fn proofs(
        &self,
        request: &Request,
        name: &str,
        options: Options,
        watch: Option<Watch>,
    ) -> Asked<Vec<Proof>> {
        let language = self.language(name)?;
        let theorems = self.theorems(&language)?;
        let text = request.programs.first().filter(|text| !text.trim().is_empty());
        if text.is_some_and(|text| text.len() > request.limits.source) {
            return Err(crate::limits::Limit::Source(request.limits.source).into());
        }
        let given = text.map(|text| lines_of(text));
        let scripts = proofs::scripts(&language, &theorems, given.as_deref())?;
        let names: Vec<&str> = theorems.iter().map(|own| own.name.as_str()).collect();
        let mut wanted =
            if names.is_empty() && request.only.is_empty() { Vec::new() } else { chosen(&names, request, name)? };
        if request.only.is_empty() {
            let is_own = |at: usize, file_is_given: bool| {
                scripts[at].as_ref().is_some_and(|own| own.name.file.is_empty() == file_is_given && !own.is_inherited)
            };
            wanted.retain(
                |&at| if given.is_some() { is_own(at, true) } else { theorems[at].claimed || is_own(at, false) },
            );
        }
        let mut budget = Budget::new(request.limits, DEFAULT_FUEL, watch);
        Ok(proofs::prove(
            &Phrases { language: &language, theorems: &theorems },
            &scripts,
            &wanted,
            options,
            &mut budget,
        ))
    }
}

impl Library {
    /// The proofs of a `proof` block, ready to be typeset.
    pub(crate) fn written(&self, chapter: &Chapter, block: &Definition) -> Asked<Vec<WrittenProof>> {
        let language = self.language(&block.language)?;
        let theorems = self.theorems(&language)?;
        let scripts = proofs::script::read(&Statement::lines(&chapter.path.as_str().into(), block), false)?;
        Ok(scripts.iter().map(|script| Phrases { language: &language, theorems: &theorems }.written(script)).collect())
    }

    /// What `prove` says of the proofs that these blocks of one language have.
    pub(crate) fn check_blocks(&self, blocks: &[(&Chapter, &Definition)], unfolds: bool) -> Report {
        let (mut only, language) = (Vec::new(), blocks.first().map(|(_, block)| block.language.clone()));
        for (chapter, block) in blocks {
            match self.written(chapter, block) {
                Ok(proofs) => only.extend(proofs.into_iter().map(|proof| proof.name)),
                Err(stop) => return stop.end(Report::default()),
            }
        }
        let show = unfolds.then_some(super::Layout::Outline);
        let mut report =
            self.answer(&Request { command: super::Command::Prove, language, only, show, ..Request::default() });
        let stands = |proof: &Proof| proof.status == Status::Proved || proof.status == Status::Absent && proof.assumed;
        if report.proofs.as_ref().is_some_and(|proofs| proofs.iter().all(stands)) {
            report.status = Status::Proved;
            report.error = None;
        }
        report
    }
}

/// The lines of a proof that stands in no chapter.
fn lines_of(text: &str) -> Vec<Statement> {
    let (language, origins) = Default::default();
    let block = Definition {
        kind: DefinitionKind::Proof,
        language,
        extends: None,
        line: 0,
        text: text.to_owned().into(),
        origins,
    };
    Statement::lines(&"".into(), &block)
}

/// The summary, if every proof stands. A theorem that is asked for by name must have one.
fn verdict(proofs: &[Proof], are_named: bool) -> Asked<String> {
    let with =
        |status| proofs.iter().filter(|own| own.status == status).map(|own| own.name.as_str()).collect::<Vec<_>>();
    let (proved, absent) = (with(Status::Proved), with(Status::Absent));
    for (status, complaint) in
        [(Status::Refuted, "a step is wrong in the proof of"), (Status::Unfinished, "there is more to prove in")]
    {
        if !with(status).is_empty() {
            return Err(Stop::new(status, Fault::new(format!("{complaint} {}", with(status).join(", ")))));
        }
    }
    if proved.is_empty() || are_named && !absent.is_empty() {
        let message = if absent.is_empty() {
            "there is no theorem to prove".to_owned()
        } else {
            format!("there is no proof of {}", absent.join(", "))
        };
        return Err(Stop::new(Status::Absent, Fault::new(message)));
    }
    Ok(match proved.len() {
        1 => "every step of the proof is checked".to_owned(),
        count => format!("every step of {count} proofs is checked"),
    })
}
