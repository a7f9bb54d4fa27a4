//! Tells what an entry of the repl asks for.

use crate::flags::{Invocation, Question, Source, programs_of};

pub enum Entry<'a> {
    /// A command whose request holds its programs.
    Ask(Box<Invocation>),
    /// `steps`, one step at a time.
    Step(Box<Invocation>),
    Define {
        name: &'a str,
        term: &'a str,
    },
    Definitions,
    Language(&'a str),
    Store(&'a str),
    Load(&'a str),
    Reset,
    Help,
    /// The flags of one command.
    Usage(&'static Question),
    Quit,
}

impl<'a> Entry<'a> {
    /// A command may go without its colon, unless `is_defined` says that its name is the reader's own.
    pub fn read(text: &'a str, is_defined: &dyn Fn(&str) -> bool) -> Result<Self, String> {
        let text = text.trim();
        let (word, rest) = first_word(text);
        let name = match word.strip_prefix(':') {
            Some(name) => name,
            None if rest.starts_with('≜') && !rest.contains([';', '\n']) => return definition(text),
            None if rest.is_empty() && matches!(word, "quit" | "exit" | "help") && !is_defined(word) => word,
            None if Question::named(word).is_some() && !is_defined(word) && !starts_with_operator(rest) => word,
            None => return ask("run", &format!("-- {text}")).map(Entry::Ask),
        };
        Ok(match name {
            _ if let ("--help", Some(question)) = (rest, Question::named(name)) => Entry::Usage(question),
            "help" if let Some(question) = Question::named(rest.trim_start_matches(':')) => Entry::Usage(question),
            "step" => Entry::Step(ask("steps", rest)?),
            "let" if rest.is_empty() => Entry::Definitions,
            "let" => definition(rest)?,
            "language" | "lang" | "l" => Entry::Language(rest),
            "store" => Entry::Store(rest),
            "load" => Entry::Load(rest),
            "reset" => Entry::Reset,
            "help" | "h" | "?" => Entry::Help,
            "quit" | "exit" | "q" => Entry::Quit,
            "t" => Entry::Ask(ask("type", rest)?),
            _ => Entry::Ask(ask(name, rest)?),
        })
    }
}

fn first_word(text: &str) -> (&str, &str) {
    let (word, rest) = text.split_at(text.find(char::is_whitespace).unwrap_or(text.len()));
    (word, rest.trim_start())
}

fn starts_with_operator(text: &str) -> bool {
    text.starts_with([':', '=', '+', '*', '×', '/', '<', '>', '≤', '≥']) || text.starts_with("- ")
}

fn definition(text: &str) -> Result<Entry<'_>, String> {
    let (name, rest) = text.split_at(text.find(|next: char| next.is_whitespace() || ":=≜".contains(next)).unwrap_or(0));
    let term = ["≜", ":=", "="].iter().find_map(|sign| rest.trim_start().strip_prefix(sign));
    let term = term.filter(|_| !name.is_empty()).ok_or("write a definition as `:let NAME = TERM`")?;
    Ok(Entry::Define { name, term: term.trim_start() })
}

/// Flags come first and are quoted as in a shell. What follows them is the program, as it was typed.
fn ask(name: &str, mut rest: &str) -> Result<Box<Invocation>, String> {
    let question = Question::named(name).ok_or_else(|| format!("there is no command `:{name}`; `:help` lists them"))?;
    let mut words = Vec::new();
    loop {
        let (flag, after) = first_word(rest);
        let takes_value = match flag {
            "--" => {
                rest = after;
                break;
            }
            "-e" | "-l" => true,
            _ if let Some(long) = flag.strip_prefix("--") => question.flag_takes_value(long).unwrap_or(false),
            _ => break,
        };
        for _ in 0..=usize::from(takes_value) {
            words.extend(quoted_word(&mut rest)?);
        }
    }
    let mut invocation = question.read(&words)?;
    if !invocation.specs.is_empty() {
        return Err("load a chapter with `:load CHAPTER.md`".to_owned());
    }
    let flagged = invocation.sources.drain(..).filter_map(|source| match source {
        Source::Text(text) => Some(text),
        Source::File(_) => None,
    });
    let request = &mut invocation.request;
    request.programs = flagged.chain((!rest.is_empty()).then(|| rest.to_owned())).collect();
    match (programs_of(request.command), request.programs.len()) {
        (1, 0) => request.programs.push(String::new()),
        (wanted, found) if wanted == found => {}
        (0, _) => return Err(format!("`:{name}` takes flags and no program")),
        (1, _) => return Err(format!("`:{name}` takes one program")),
        _ => return Err(format!("`:{name}` takes two programs, as in `:{name} -e '1 + 1' 2`")),
    }
    Ok(Box::new(invocation))
}

/// Removes the first word of `rest`, which ends at the first space outside its quotes.
fn quoted_word(rest: &mut &str) -> Result<Vec<String>, String> {
    let text = *rest;
    let mut ends = text.match_indices(char::is_whitespace).map(|(at, _)| at).chain([text.len()]);
    let (word, end) =
        ends.find_map(|end| Some((shlex::split(&text[..end])?, end))).ok_or("a quotation is never closed")?;
    *rest = text[end..].trim_start();
    Ok(word)
}
