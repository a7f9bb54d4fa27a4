//! What is fuzzed, and what must hold of each answer besides that there is one.

use std::cell::OnceCell;

use fastrand::Rng;

use super::mutate::Mutator;
use crate::chapter::Chapter;
use crate::chapter::File;
use crate::disk::{Disk, Loader};
use crate::query::check::tests::printed;
use crate::query::{Command, Layout, Library, Request};
use crate::render::{self, Format};
use crate::report::{Report, Status};
use crate::{Fuel, embedded, examples};

/// An input, and its trial, which tells whether the input was read.
pub struct Case {
    pub input: String,
    pub trial: Box<dyn FnOnce(&Corpus) -> bool>,
}

pub struct Corpus {
    library: Library,
    chapters: Vec<(Chapter, String)>,
    /// What each example asks, and its program.
    requests: Vec<Request>,
    programs: Vec<String>,
    blocks: Vec<String>,
    /// The derivations and traces, as requests and as texts.
    written: OnceCell<(Vec<Request>, Vec<String>)>,
}

impl Corpus {
    pub fn new() -> Self {
        let chapters = embedded::whole_chapters();
        let examples = chapters.iter().flat_map(|(chapter, _)| &chapter.examples);
        let requests = examples.flat_map(|own| own.sections.iter().map(|section| examples::request(own, section)));
        let requests: Vec<Request> = requests.flatten().filter(|request| !request.programs.is_empty()).collect();
        let programs = requests.iter().map(|request| request.programs[0].clone()).collect();
        let blocks =
            chapters.iter().flat_map(|(chapter, _)| &chapter.definitions).map(|own| own.text.to_string()).collect();
        Corpus { library: Library::builtin(), chapters, requests, programs, blocks, written: OnceCell::new() }
    }

    /// One of `requests` with its program, or now and then a flag, changed.
    fn mutant(&self, requests: &[Request], donors: &[String], random: &mut Rng) -> (Request, Request) {
        let original = bounded(&requests[random.usize(..requests.len())]);
        let language = original.language.as_ref().and_then(|name| self.library.language(name).ok());
        let grammar = language.as_ref().map(|language| &*language.grammar);
        let (choice, mut request) = (random.u8(..8), original.clone());
        let mut mutator = Mutator { random, donors, grammar };
        let Request { programs, store, env, is, with, input, table, command, .. } = &mut request;
        match ([store, env, is, with, input, table].into_iter().flatten().next(), grammar.and_then(|own| own.program)) {
            (Some(flag), _) if choice < 3 => *flag = mutator.mutate(flag),
            (_, Some(sort)) if choice == 3 && *command != Command::Check => {
                programs[0] = grammar.map(|grammar| mutator.phrase(grammar, sort, 4)).unwrap_or_default();
            }
            _ => programs[0] = mutator.mutate(&programs[0]),
        }
        (original, request)
    }
}

/// The request with limits that keep a case short.
fn bounded(request: &Request) -> Request {
    let mut request = request.clone();
    (request.limits.fuel, request.limits.output, request.limits.integer) = (Fuel::Units(3000), 1 << 17, 1 << 12);
    request
}

/// Answers, and renders the report as text and in one other format. A failure says why, and where in the text.
fn ask(library: &Library, request: &Request) -> Report {
    let mut report = library.answer(request);
    render::fit_outline(&mut report, request.limits.output);
    library.tokenise(&mut report);
    let formats = [Format::Json, Format::Latex, Format::Typst, Format::Html];
    formats[Format::Text.render(&report, false).len() % formats.len()].render(&report, false);
    assert!(
        report.status.exit_code() == 0 || report.error.is_some() || report.summary.is_some(),
        "a failure has no reason"
    );
    if let (Some(place), [program]) =
        (report.error.as_ref().and_then(|error| error.place.as_ref()), &request.programs[..])
    {
        assert!(
            place.file.is_some() || place.line <= program.split(['\n', '\r']).count(),
            "an error lies outside the text"
        );
    }
    report
}

/// Whatever is read is printed as a text that reads back the same.
pub fn parser(corpus: &Corpus, random: &mut Rng) -> Case {
    let (original, request) = corpus.mutant(&corpus.requests, &corpus.programs, random);
    let input = serde_json::to_string(&request).unwrap_or_default();
    let trial = move |Corpus { library, .. }: &Corpus| {
        let is_read = ask(library, &request).status != Status::SyntaxError;
        library.mark(&original, None, &request.programs[0], None);
        let parse = |text: &str| {
            let parse =
                Request { command: Command::Parse, programs: vec![text.to_owned()], show: None, ..request.clone() };
            library.answer(&parse).term
        };
        if let Some(term) = parse(&request.programs[0]) {
            assert_eq!(parse(&term), Some(term), "what `parse` prints does not read back");
        }
        is_read
    };
    Case { input, trial: Box::new(trial) }
}

/// A definition is refused at a line, or else its language answers every command.
pub fn loader(corpus: &Corpus, random: &mut Rng) -> Case {
    let defining: Vec<&Chapter> =
        corpus.chapters.iter().map(|(own, _)| own).filter(|own| !own.definitions.is_empty()).collect();
    let mut chapter = defining[random.usize(..defining.len())].clone();
    let at = random.usize(..chapter.definitions.len());
    let block = &mut chapter.definitions[at];
    block.text = Mutator { random, donors: &corpus.blocks, grammar: None }.mutate(&block.text).into();
    let (name, input) = (block.language.clone(), format!("{}:{}\n{}", chapter.path, block.line, block.text));
    let is_related = |request: &&Request| {
        request.language.as_ref().is_some_and(|own| *own == name || name.split('-').next() == Some(own))
    };
    let related: Vec<&Request> = corpus.requests.iter().filter(is_related).collect();
    let mut requests: Vec<Request> =
        (0..8).filter_map(|_| random.choice(&related)).map(|request| bounded(request)).collect();
    requests.push(bounded(&Request { command: Command::Rules, ..Request::default() }));
    let theorems = Request { command: Command::Theorems, cases: Some(3), ..Request::default() };
    requests.extend((random.u8(..4) == 0).then(|| bounded(&theorems)));
    let trial = move |corpus: &Corpus| {
        let (mut library, name) = (corpus.library.clone(), if name == "common" { "imp".to_owned() } else { name });
        library.add_chapter(chapter);
        if let Err(stop) = library.language(&name) {
            assert!(stop.1.place.is_some() || !library.languages().contains(&name), "a wrong definition has no line");
            return false;
        }
        for request in requests.into_iter().map(|request| Request { language: Some(name.clone()), ..request }) {
            ask(&library, &request);
            let outline = ask(&library, &Request { show: Some(Layout::Outline), ..request.clone() });
            let programs = vec![render::text::plain(&outline)];
            ask(&library, &Request { command: Command::Check, programs, show: None, ..request });
        }
        true
    };
    Case { input, trial: Box::new(trial) }
}

/// A changed proof gets a verdict, with a reason.
pub fn proof(corpus: &Corpus, random: &mut Rng) -> Case {
    let blocks = corpus.chapters.iter().flat_map(|(chapter, _)| &chapter.definitions);
    let blocks: Vec<_> = blocks.filter(|own| own.kind == crate::chapter::DefinitionKind::Proof).collect();
    let (block, donors) =
        (blocks[random.usize(..blocks.len())], blocks.iter().map(|own| own.text.to_string()).collect::<Vec<_>>());
    let input = Mutator { random, donors: &donors, grammar: None }.mutate(&block.text);
    let mut request = bounded(&Request::new(Command::Prove, &block.language, &input));
    request.limits.fuel = Fuel::Units(40_000);
    let trial = move |corpus: &Corpus| ask(&corpus.library, &request).status != Status::SyntaxError;
    Case { input, trial: Box::new(trial) }
}

/// Each block that is found lies where it is said to, and blessing changes no program.
pub fn markdown(corpus: &Corpus, random: &mut Rng) -> Case {
    let (chapter, text) = &corpus.chapters[random.usize(..corpus.chapters.len())];
    let around =
        random.choice(&chapter.examples).map_or(0..text.floor_char_boundary(600), |example| example.range.clone());
    let part = &text[text.floor_char_boundary(around.start.saturating_sub(random.usize(..200)))..around.end];
    let margin = ["", "", "", "> ", "   ", "\t"][random.usize(..6)];
    let ending = ["\n", "\n", "\r\n", "\r"][random.usize(..4)];
    let part: String = part.lines().map(|line| format!("{margin}{line}{ending}")).collect();
    let input = Mutator { random, donors: &corpus.blocks, grammar: None }.mutate(&part);
    let typed = input.clone();
    let trial = move |corpus: &Corpus| {
        let text = crate::disk::with_line_feeds(typed.clone());
        let lines: Vec<&str> = text.split('\n').collect();
        let chapter = match Chapter::parse("fuzz.md", &text) {
            Ok(chapter) => chapter,
            Err(errors) => {
                assert!(errors.iter().all(|error| (1..=lines.len()).contains(&error.line)), "{errors:?}");
                return false;
            }
        };
        chapter.check_names(&corpus.library.languages());
        let mut results = Vec::new();
        for example in &chapter.examples {
            assert!(text[example.range.clone()].contains(['`', '~']) && lines[example.line - 1].contains(['`', '~']));
            let outcome = |section| {
                let _ = examples::request(example, section);
                let (report, actual) = (Report::default(), "an answer".to_owned());
                examples::Outcome { section, report, actual, verdict: examples::Verdict::Stale }
            };
            assert!(
                example
                    .sections
                    .iter()
                    .all(|own| lines[own.line - 1].contains("---") && text.get(own.range.clone()).is_some())
            );
            results.push((example, example.sections.iter().map(outcome).collect()));
        }
        let (path, mut loader) = (std::path::Path::new("fuzz.md"), Loader::new(Disk(usize::MAX)));
        loader.expands = false;
        loader.substitute(File { name: "fuzz.md".into(), path: path.to_owned(), text: typed.as_str().into() });
        for (_, blessed) in examples::blessed(&mut loader, &[path.to_owned()], &chapter, &results).unwrap_or_default() {
            let after =
                Chapter::parse("fuzz.md", &crate::disk::with_line_feeds(blessed)).expect("a blessed chapter reads");
            assert!(after.examples.iter().map(|own| &own.program).eq(chapter.examples.iter().map(|own| &own.program)));
        }
        true
    };
    Case { input, trial: Box::new(trial) }
}

/// A derivation passes only if it concludes something true.
pub fn check(corpus: &Corpus, random: &mut Rng) -> Case {
    let (requests, texts) = corpus.written.get_or_init(|| {
        let all =
            printed(&corpus.library).into_iter().map(|own| own.request).filter(|own| own.programs[0].len() < 2000);
        all.map(|request| (request.clone(), request.programs[0].clone())).unzip()
    });
    let (original, request) = corpus.mutant(requests, texts, random);
    let input = serde_json::to_string(&request).unwrap_or_default();
    let trial = move |Corpus { library, .. }: &Corpus| {
        let report = ask(library, &request);
        library.mark(&original, None, &request.programs[0], None);
        if report.status == Status::Ok {
            agrees_with_the_search(library, &request);
        }
        report.status != Status::SyntaxError
    };
    Case { input, trial: Box::new(trial) }
}

/// What an accepted derivation concludes is an instance of an answer that the search finds.
fn agrees_with_the_search(library: &Library, request: &Request) {
    use crate::rules::{Script, Shape, Situation, Solver};
    let language = library.language(request.language.as_deref().unwrap_or_default()).expect("the language answered");
    let (mut budget, situation) = (crate::limits::Budget::of(100_000), Situation::default());
    let Ok(script) = Script::new(&language, &request.programs[0], request.limits) else { return };
    let checked = script.check(&situation, false, &mut budget).ok().filter(|checked| checked.gaps.is_empty());
    let (Some(Shape::Derivation { outputs, .. }), Ok((goal, _))) =
        (checked.map(|own| own.shape), script.claim(&situation))
    else {
        return;
    };
    let mut solver = Solver::new(&language, &mut budget, false);
    let answers = solver.answers(&goal, None, 16);
    if !answers.is_complete {
        return;
    }
    let parts = &language.judgement(goal.judgement).outputs;
    let gives = answers.found.into_iter().any(|answer| {
        solver.matcher.unifier = answer.unifier;
        let mut pairs = parts.iter().zip(answer.outcome.values().unwrap_or_default().iter().zip(&outputs));
        pairs.all(|(part, (found, own))| {
            language.same(part.sort, found, own) || solver.matcher.unify(found, own).is_ok()
        })
    });
    // Any fresh location is allowed, and the search takes the lowest.
    assert!(gives || request.programs[0].contains('@'), "a derivation is accepted for what the rules do not give");
}
