//! Reads the LaTeX source of a formula as the characters that it would print.

use std::ops::Range;

use super::normalise::Normal;

/// Each symbol, with the names of its commands.
const SYMBOLS: &[(&str, &str)] = &[
    ("→", "to rightarrow longrightarrow"),
    ("←", "gets leftarrow longleftarrow"),
    ("⇒", "Rightarrow Longrightarrow implies"),
    ("↦", "mapsto longmapsto"),
    ("⇓", "Downarrow"),
    ("↓", "downarrow"),
    ("⊢", "vdash"),
    ("⊨", "models vDash"),
    ("≤", "le leq leqslant leqq"),
    ("≥", "ge geq geqslant geqq"),
    ("<", "lt textless"),
    (">", "gt textgreater"),
    ("≠", "ne neq"),
    ("≡", "equiv"),
    ("=", "doteq"),
    ("≜", "triangleq defeq eqdef"),
    ("≟", "questeq"),
    (":=", "coloneq coloneqq"),
    (":", "colon"),
    ("×", "times cdot"),
    ("*", "ast star"),
    ("/", "div slash"),
    ("mod", "mod bmod"),
    ("¬", "neg lnot"),
    ("~", "sim textasciitilde"),
    ("∧", "land wedge"),
    ("∨", "lor vee"),
    ("∈", "in"),
    ("∉", "notin"),
    ("⊂", "subset"),
    ("⊆", "subseteq"),
    ("∅", "emptyset varnothing"),
    ("⊥", "bot perp"),
    ("⊤", "top"),
    ("∀", "forall"),
    ("∃", "exists"),
    ("∘", "circ"),
    ("|", "mid vert"),
    ("∥", "parallel"),
    ("\\", "backslash setminus textbackslash"),
    ("⟨", "langle"),
    ("⟩", "rangle"),
    ("⟦", "llbracket"),
    ("⟧", "rrbracket"),
    ("{", "lbrace"),
    ("}", "rbrace"),
    ("[", "lbrack"),
    ("]", "rbrack"),
    ("'", "prime"),
    (".", "ldotp"),
    ("...", "dots ldots cdots"),
    ("l", "ell"),
    ("α", "alpha"),
    ("β", "beta"),
    ("γ", "gamma"),
    ("δ", "delta"),
    ("ε", "epsilon varepsilon"),
    ("ζ", "zeta"),
    ("η", "eta"),
    ("θ", "theta vartheta"),
    ("ι", "iota"),
    ("κ", "kappa"),
    ("λ", "lambda"),
    ("μ", "mu"),
    ("ν", "nu"),
    ("ξ", "xi"),
    ("π", "pi"),
    ("ρ", "rho varrho"),
    ("σ", "sigma"),
    ("τ", "tau"),
    ("φ", "phi varphi"),
    ("χ", "chi"),
    ("ψ", "psi"),
    ("ω", "omega"),
    ("Γ", "Gamma"),
    ("Δ", "Delta"),
    ("Θ", "Theta"),
    ("Λ", "Lambda"),
    ("Π", "Pi"),
    ("Σ", "Sigma"),
    ("Φ", "Phi"),
    ("Ψ", "Psi"),
    ("Ω", "Omega"),
    (" ", "space enspace thinspace"),
    ("  ", "quad"),
    ("    ", "qquad"),
    ("\n", "newline"),
    ("", "left right big Big bigl bigr Bigl Bigr bigg biggl biggr displaystyle textstyle nonumber bf sf tt rm it"),
];

/// The commands that only choose how their argument looks.
const FONTS: &str = "mathsf mathbf mathrm mathit mathtt mathcal mathbb mathop mathrel mathbin boldsymbol operatorname \
                     text textsf textbf textrm textit texttt textsc textnormal emph mbox underline ensuremath";

/// The commands whose arguments print nothing, and those that set one argument over another.
const LAYOUTS: &str = "begin end hspace phantom label";
const STACKS: &str = "stackrel overset";

/// The length of the language's own symbol that a text starts with, or 0.
pub type OwnSymbol<'a> = &'a dyn Fn(&str) -> usize;

fn is_among(names: &str, name: &str) -> bool {
    names.split(' ').any(|own| own == name)
}

fn symbol_named(name: &str) -> Option<&'static str> {
    SYMBOLS.iter().find(|(_, names)| is_among(names, name)).map(|(symbol, _)| *symbol)
}

/// The letters that a text starts with.
fn name_at(text: &str) -> &str {
    &text[..text.find(|letter: char| !letter.is_ascii_alphabetic()).unwrap_or(text.len())]
}

fn is_command(name: &str) -> bool {
    name.len() > 1 && (symbol_named(name).is_some() || [FONTS, LAYOUTS, STACKS].iter().any(|all| is_among(all, name)))
}

/// The length of the group in braces that a text starts with. Only short ones are asked for.
fn group_length(text: &str) -> Option<usize> {
    let mut depth = 0;
    let closes = |byte: u8| {
        depth += i32::from(byte == b'{') - i32::from(byte == b'}');
        depth == 0
    };
    text.bytes().take(80).position(closes).filter(|_| text.starts_with('{')).map(|last| last + 1)
}

/// Whether the backslash at `at` is a part of a longer symbol of the language, as in `/\`.
fn is_in_symbol(text: &str, at: usize, own: OwnSymbol) -> bool {
    own(&text[at..]) > 1 || at > 0 && text.get(at - 1..).is_some_and(|from| own(from) > 1)
}

/// Whether a text has something that only LaTeX has. `\x. x` does not.
fn is_latex(text: &str, own: OwnSymbol) -> bool {
    let is_telling = |(at, _): (usize, &str)| {
        let after = &text[at + 1..];
        let is_space = after.starts_with(' ') && text[..at].ends_with(char::is_alphanumeric);
        let is_foreign = own("\\") == 0 && after.starts_with([' ', '\\', '_', '%', '&']);
        !is_in_symbol(text, at, own)
            && (is_command(name_at(after))
                || after.starts_with([';', ',', ':', '!', '{', '(', '['])
                || is_space
                || is_foreign)
    };
    text.contains("_{") || text.contains('$') && own("$") == 0 || text.match_indices('\\').any(is_telling)
}

/// Whether the commands of a text may be λs after all, as in `\pi. pi`. A `\lambda` with a parameter rules that out.
pub fn may_be_plain(text: &str) -> bool {
    text.split("\\lambda").skip(1).all(|after| !name_at(after).is_empty() || after.trim_start().starts_with('.'))
}

/// A name or another short text, as it would print.
pub fn printed(text: &str) -> String {
    Normal::new(text).without_latex(&|_| 0).text.into_owned()
}

struct Typesetter<'t> {
    source: &'t str,
    at: usize,
    own: OwnSymbol<'t>,
    /// Whether `~` is a space, and not a negation.
    has_ties: bool,
    /// Whether `&` only aligns.
    has_columns: bool,
    /// For each brace that is open, whether it is printed.
    braces: Vec<bool>,
    /// Whether a word must end here.
    ends_word: bool,
    text: String,
    /// For each byte of `text`, the part of the source that printed it.
    sources: Vec<Range<usize>>,
}

impl<'a> Normal<'a> {
    /// The text as LaTeX would print it, if it is LaTeX.
    pub fn without_latex(self, own: OwnSymbol) -> Normal<'a> {
        let source = &*self.text;
        if !is_latex(source, own) {
            return self;
        }
        // A negation follows no operand, and is not typed as `~` by someone who chooses fonts.
        let is_tie =
            |(at, _): (usize, &str)| source[..at].ends_with(|last: char| last.is_alphanumeric() || last == '}');
        let has_fonts = source.split('\\').skip(1).any(|after| is_among(FONTS, name_at(after)));
        let mut typesetter = Typesetter {
            source,
            at: 0,
            own,
            has_ties: has_fonts || own("~") == 0 || source.match_indices('~').any(is_tie),
            has_columns: source.contains("\\\\") || source.contains("\\begin"),
            braces: Vec::new(),
            ends_word: false,
            text: String::new(),
            sources: Vec::new(),
        };
        while typesetter.at < source.len() {
            typesetter.advance();
        }
        self.rewritten(typesetter.text, &typesetter.sources)
    }
}

impl Typesetter<'_> {
    /// Prints `text` for the next `length` bytes.
    fn print(&mut self, length: usize, text: &str) {
        let source = self.at..self.at + length;
        self.at += length;
        if !text.is_empty() && std::mem::take(&mut self.ends_word) {
            let would_join = self.text.ends_with(char::is_alphanumeric) && text.starts_with(char::is_alphanumeric);
            self.text.extend(would_join.then_some(' '));
        }
        self.text.push_str(text);
        self.sources.resize(self.text.len(), source);
    }

    /// Passes over `length` bytes that end in a brace which only groups.
    fn open_group(&mut self, length: usize) {
        self.braces.push(false);
        self.print(length, "");
    }

    fn advance(&mut self) {
        let rest = &self.source[self.at..];
        let Some(first) = rest.chars().next() else { return };
        let after = &rest[first.len_utf8()..];
        let is_alone = |sign: char| !after.starts_with(sign) && !self.source[..self.at].ends_with(sign);
        match first {
            '\\' if !is_in_symbol(self.source, self.at, self.own) => self.command(after),
            '$' if (self.own)(rest) == 0 => self.print(1, ""),
            '~' if self.has_ties => self.print(1, " "),
            '&' if self.has_columns && is_alone('&') => self.print(1, ""),
            '^' if after.starts_with("\\prime") => self.print(1, ""),
            '^' if after.starts_with("{\\prime") => self.open_group(2),
            '_' if after.starts_with('{') => {
                self.print(1, "_");
                self.open_group(1);
            }
            '{' if (self.own)(rest) == 0 || self.only_groups(after) => {
                self.open_group(1);
                self.ends_word = true;
            }
            '{' => {
                self.braces.push(true);
                self.print(1, "{");
            }
            '}' if self.braces.pop() != Some(true) => {
                self.print(1, "");
                self.ends_word = true;
            }
            _ => self.print(first.len_utf8(), &rest[..first.len_utf8()]),
        }
    }

    /// Whether the brace before `inside` is that of `{\bf if}`, `{:=}` or `\to{}`, in a language that has braces.
    fn only_groups(&self, inside: &str) -> bool {
        let sets_font = inside.strip_prefix('\\').is_some_and(|after| is_among("bf sf tt rm it", name_at(after)));
        let marks = inside.trim_start_matches(|mark| ":=!;<>+-*,".contains(mark));
        let before = self.source[..self.at].trim_end_matches(|letter: char| letter.is_ascii_alphabetic());
        sets_font || marks.starts_with('}') && (marks.len() < inside.len() || before.ends_with('\\'))
    }

    /// Reads what follows a backslash. A name that LaTeX lacks is left as it is.
    fn command(&mut self, after: &str) {
        let name = name_at(after);
        let arguments = after[name.len()..].trim_start_matches([' ', '*']);
        let up_to = |rest: &str| 1 + after.len() - rest.len();
        if name.is_empty() {
            self.control_symbol(after);
        } else if let Some(symbol) = symbol_named(name) {
            self.ends_word |= symbol == "mod";
            self.print(1 + name.len(), symbol);
            self.ends_word |= symbol == "mod";
        } else if is_among(FONTS, name) {
            match arguments.strip_prefix('{') {
                Some(inside) => self.open_group(up_to(inside)),
                None => self.print(up_to(arguments), ""),
            }
            self.ends_word = true;
        } else if is_among(LAYOUTS, name) && group_length(arguments).is_some() {
            let mut rest = arguments;
            while let Some(length) = group_length(rest) {
                rest = &rest[length..];
            }
            self.print(up_to(rest), if name.ends_with("space") || name == "phantom" { "  " } else { "" });
        } else if let Some(over) = group_length(arguments).filter(|_| is_among(STACKS, name))
            && let Some(rest) = arguments[over..].strip_prefix("{=}").or(arguments[over..].strip_prefix('='))
        {
            self.print(up_to(rest), if arguments[..over].contains('?') { "≟" } else { "≜" });
        } else if let Some(rest) = arguments.strip_prefix('=').filter(|_| name == "not") {
            self.print(up_to(rest), "≠");
        } else if let Some(rest) = arguments.strip_prefix("\\in").filter(|_| name == "not") {
            self.print(up_to(rest), "∉");
        } else {
            self.print(1, "\\");
        }
    }

    /// Reads a backslash before a character that is no letter.
    fn control_symbol(&mut self, after: &str) {
        match after.chars().next() {
            None | Some('\n' | '\r') => self.print(1, ""),
            Some(' ' | ';' | ',' | ':' | '>') => self.print(2, " "),
            Some('!' | '(' | ')' | '[' | ']') => self.print(2, ""),
            Some('{' | '}' | '%' | '#' | '&' | '_' | '$') => self.print(2, &after[..1]),
            Some('\\') => self.print(2, "\n"),
            Some(_) => self.print(1, "\\"),
        }
    }
}
