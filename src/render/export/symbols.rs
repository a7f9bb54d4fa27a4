//! What pdflatex draws each character with, given `amssymb` and `stmaryrd`. A table holds pairs: symbol, command.

use crate::unicode::{SUBSCRIPTS, SUPERSCRIPTS, nfd, nfkc, unscripted};

const ARROWS: &str = r"
    → \to  ← \leftarrow  ↔ \leftrightarrow  ↑ \uparrow  ↓ \downarrow  ↕ \updownarrow  ↦ \mapsto  ⟼ \longmapsto
    ⇒ \Rightarrow  ⇐ \Leftarrow  ⇔ \Leftrightarrow  ⇑ \Uparrow  ⇓ \Downarrow  ⇕ \Updownarrow
    ⟶ \longrightarrow  ⟵ \longleftarrow  ⟷ \longleftrightarrow  ⟹ \Longrightarrow  ⟸ \Longleftarrow
    ⟺ \Longleftrightarrow  ↖ \nwarrow  ↗ \nearrow  ↘ \searrow  ↙ \swarrow  ↛ \nrightarrow  ↚ \nleftarrow
    ↮ \nleftrightarrow  ⇏ \nRightarrow  ⇍ \nLeftarrow  ⇎ \nLeftrightarrow  ⇝ \rightsquigarrow  ↝ \leadsto
    ⤳ \leadsto  ⟿ \leadsto  ↭ \leftrightsquigarrow  ↠ \twoheadrightarrow  ↞ \twoheadleftarrow  ↣ \rightarrowtail
    ↢ \leftarrowtail  ↪ \hookrightarrow  ↩ \hookleftarrow  ⇀ \rightharpoonup  ⇁ \rightharpoondown  ↼ \leftharpoonup
    ↽ \leftharpoondown  ⇌ \rightleftharpoons  ⇋ \leftrightharpoons  ↾ \upharpoonright  ↿ \upharpoonleft
    ⇂ \downharpoonright  ⇃ \downharpoonleft  ⇉ \rightrightarrows  ⇇ \leftleftarrows  ⇄ \rightleftarrows
    ⇆ \leftrightarrows  ⇈ \upuparrows  ⇊ \downdownarrows  ⇛ \Rrightarrow  ⇚ \Lleftarrow  ⇢ \dashrightarrow
    ⇠ \dashleftarrow  ↬ \looparrowright  ↫ \looparrowleft  ↷ \curvearrowright  ↶ \curvearrowleft
    ↻ \circlearrowright  ↺ \circlearrowleft  ↱ \Rsh  ↰ \Lsh  ⊸ \multimap
";

const RELATIONS: &str = r"
    ⊢ \vdash  ⊣ \dashv  ⊨ \models  ⊧ \models  ⊩ \Vdash  ⊪ \Vvdash  ⊬ \nvdash  ⊭ \nvDash  ⊮ \nVdash  ⊦ \vdash
    ≠ \neq  ≤ \leq  ≥ \geq  ⩽ \leqslant  ⩾ \geqslant  ≦ \leqq  ≧ \geqq  ≮ \nless  ≯ \ngtr  ≰ \nleq  ≱ \ngeq  ≪ \ll
    ≫ \gg  ⋘ \lll  ⋙ \ggg  ≲ \lesssim  ≳ \gtrsim  ⪅ \lessapprox  ⪆ \gtrapprox  ≶ \lessgtr  ≷ \gtrless  ⋖ \lessdot
    ⋗ \gtrdot  ⪇ \lneq  ⪈ \gneq  ≺ \prec  ≻ \succ  ⪯ \preceq  ⪰ \succeq  ≼ \preccurlyeq  ≽ \succcurlyeq  ≾ \precsim
    ≿ \succsim  ≡ \equiv  ≈ \approx  ≊ \approxeq  ∼ \sim  ∽ \backsim  ≃ \simeq  ≅ \cong  ≍ \asymp  ≂ \eqsim
    ≐ \doteq  ≑ \doteqdot  ≏ \bumpeq  ≎ \Bumpeq  ≖ \eqcirc  ≗ \circeq  ≜ \triangleq  ≟ \stackrel{?}{=}
    ≝ \stackrel{\mathrm{def}}{=}  ≙ \stackrel{\wedge}{=}  ≔ \mathrel{:=}  ≕ \mathrel{=:}  ⩴ \mathrel{::=}
    ∷ \mathrel{::}  ∶ :  ∝ \propto  ∈ \in  ∉ \notin  ∊ \in  ∋ \ni  ⊂ \subset  ⊃ \supset  ⊆ \subseteq  ⊇ \supseteq
    ⊊ \subsetneq  ⊋ \supsetneq  ⋐ \Subset  ⋑ \Supset  ⊏ \sqsubset  ⊐ \sqsupset  ⊑ \sqsubseteq  ⊒ \sqsupseteq
    ⊲ \vartriangleleft  ⊳ \vartriangleright  ⊴ \trianglelefteq  ⊵ \trianglerighteq  ∣ \mid  ∤ \nmid  ∥ \parallel
    ∦ \nparallel  ⟂ \perp  ⋈ \bowtie  ⨝ \bowtie  ⌣ \smile  ⌢ \frown  ≬ \between  ⋔ \pitchfork  ∴ \therefore
    ∵ \because
";

const OPERATORS: &str = r"
    × \times  ⨯ \times  · \cdot  ⋅ \cdot  • \bullet  ∙ \bullet  ∘ \circ  ◦ \circ  ÷ \div  − -  ± \pm  ∓ \mp  ∗ \ast
    ⋆ \star  ∔ \dotplus  ∸ \mathbin{\dot{-}}  ∖ \setminus  ⧵ \setminus  ∧ \land  ∨ \lor  ⊻ \veebar  ⊼ \barwedge
    ⋏ \curlywedge  ⋎ \curlyvee  ∪ \cup  ∩ \cap  ⊎ \uplus  ⊔ \sqcup  ⊓ \sqcap  ⋓ \Cup  ⋒ \Cap  ⨿ \amalg  ⊕ \oplus
    ⊖ \ominus  ⊗ \otimes  ⊘ \oslash  ⊙ \odot  ⊚ \circledcirc  ⊛ \circledast  ⊝ \circleddash  ⊞ \boxplus
    ⊟ \boxminus  ⊠ \boxtimes  ⊡ \boxdot  ⋉ \ltimes  ⋊ \rtimes  ⋋ \leftthreetimes  ⋌ \rightthreetimes  ≀ \wr
    ⋄ \diamond  ▷ \rhd  ◁ \lhd  ▹ \triangleright  ◃ \triangleleft  ⊺ \intercal  ⧺ \mathbin{+\!\!+}
";

const OTHERS: &str = r"
    ¬ \neg  ∀ \forall  ∃ \exists  ∄ \nexists  ∅ \varnothing  ⌀ \varnothing  ⊥ \bot  ⊤ \top  ∞ \infty  ∂ \partial
    ∇ \nabla  ∆ \Delta  ∁ \complement  √ \surd  ∠ \angle  ∑ \sum  ∏ \prod  ∐ \coprod  ∫ \int  ⋀ \bigwedge  ⋁ \bigvee
    ⋂ \bigcap  ⋃ \bigcup  ⨆ \bigsqcup  ⨄ \biguplus  ⨁ \bigoplus  ⨂ \bigotimes  ⨀ \bigodot
    □ \square  ◻ \square  ☐ \square  ■ \blacksquare  ∎ \blacksquare  ◇ \Diamond  ◊ \lozenge  ◆ \blacklozenge
    ⧫ \blacklozenge  ○ \bigcirc  ◯ \bigcirc  ● \bullet  △ \triangle  ▽ \triangledown  ▲ \blacktriangle
    ▼ \blacktriangledown  ▶ \blacktriangleright  ▸ \blacktriangleright  ◀ \blacktriangleleft  ◂ \blacktriangleleft
    ★ \bigstar  ♠ \spadesuit  ♣ \clubsuit  ♡ \heartsuit  ♢ \diamondsuit  ♭ \flat  ♮ \natural  ♯ \sharp  † \dagger
    ‡ \ddagger  ✓ \checkmark  ✗ \times  … \ldots  ⋯ \cdots  ⋮ \vdots  ⋱ \ddots  ′ {}'  ″ {}''  ‴ {}'''  ‖ \|  ∕ /
    ─ {-}  │ |  ⟨ \langle  ⟩ \rangle  ⟪ \langle\!\langle  ⟫ \rangle\!\rangle  ⌊ \lfloor  ⌋ \rfloor  ⌈ \lceil
    ⌉ \rceil  ⌜ \ulcorner  ⌝ \urcorner  ⌞ \llcorner  ⌟ \lrcorner  ⦃ \{\!|  ⦄ |\!\}
";

const LETTERS: &str = r"
    α \alpha  β \beta  γ \gamma  δ \delta  ε \varepsilon  ζ \zeta  η \eta  θ \theta  ι \iota  κ \kappa  λ \lambda
    μ \mu  ν \nu  ξ \xi  ο o  π \pi  ρ \rho  σ \sigma  ς \varsigma  τ \tau  υ \upsilon  φ \varphi  χ \chi  ψ \psi
    ω \omega  ϵ \epsilon  ϑ \vartheta  ϕ \phi  ϖ \varpi  ϱ \varrho  ϰ \varkappa  ϝ \digamma  µ \mu
    Α \mathrm{A}  Β \mathrm{B}  Γ \Gamma  Δ \Delta  Ε \mathrm{E}  Ζ \mathrm{Z}  Η \mathrm{H}  Θ \Theta  Ι \mathrm{I}
    Κ \mathrm{K}  Λ \Lambda  Μ \mathrm{M}  Ν \mathrm{N}  Ξ \Xi  Ο \mathrm{O}  Π \Pi  Ρ \mathrm{P}  Σ \Sigma
    Τ \mathrm{T}  Υ \Upsilon  Φ \Phi  Χ \mathrm{X}  Ψ \Psi  Ω \Omega
    ℓ \ell  ℘ \wp  ℵ \aleph  ℶ \beth  ℏ \hbar  ℧ \mho  𝟘 \mathbf{0}  𝟙 \mathbf{1}  𝟚 \mathbf{2}
";

/// Those that only `stmaryrd` has.
const STMARYRD: &str = r"
    ⟦ \llbracket  ⟧ \rrbracket  ⦇ \llparenthesis  ⦈ \rrparenthesis  ⟅ \Lbag  ⟆ \Rbag  ↤ \mapsfrom  ⟻ \longmapsfrom
    ⤇ \Mapsto  ⤆ \Mapsfrom  ⟾ \Longmapsto  ⇾ \rightarrowtriangle  ⇽ \leftarrowtriangle  ↯ \lightning  ⨟ \fatsemi
    ⨾ \fatsemi  ⫴ \interleave  ⦀ \interleave  ⫽ \sslash  ⨅ \bigsqcap  ⫾ \talloblong  ⅋ \bindnasrepma
";

/// The fonts of Unicode's mathematical alphabets, in its order from U+1D400. Each has 52 letters.
const ALPHABETS: [&str; 13] = [
    "mathbf",
    "mathit",
    "boldsymbol",
    "mathcal",
    "mathcal",
    "mathfrak",
    "mathbb",
    "mathfrak",
    "mathsf",
    "mathsf",
    "mathsf",
    "mathsf",
    "mathtt",
];

/// The letters that Unicode had before it gained those alphabets.
const EARLY_LETTERS: [(&str, &str); 4] =
    [("ℬℰℱℋℐℒℳℛℯℊℴ", "mathcal"), ("ℭℌℑℜℨ", "mathfrak"), ("ℂℍℕℙℚℝℤ", "mathbb"), ("ℎ", "mathit")];

/// A combining mark over a variable, with the name that each typesetter gives it.
pub struct Accent {
    mark: char,
    pub latex: &'static str,
    pub typst: &'static str,
}

const ACCENTS: &[Accent] = &[
    Accent { mark: '\u{302}', latex: "hat", typst: "hat" },
    Accent { mark: '\u{303}', latex: "tilde", typst: "tilde" },
    Accent { mark: '\u{304}', latex: "bar", typst: "macron" },
    Accent { mark: '\u{305}', latex: "overline", typst: "overline" },
    Accent { mark: '\u{307}', latex: "dot", typst: "dot" },
    Accent { mark: '\u{20d7}', latex: "vec", typst: "arrow" },
];

const TEXT_ACCENTS: &str = "
    \u{300} \\`  \u{301} \\'  \u{302} \\^  \u{303} \\~  \u{304} \\=  \u{306} \\u  \u{307} \\.  \u{308} \\\"  \u{30a} \\r
    \u{30b} \\H  \u{30c} \\v  \u{323} \\d  \u{326} \\textcommabelow  \u{327} \\c  \u{328} \\k  \u{331} \\b
";

/// The stroke that turns `≡` into `≢`.
const STROKE: char = '\u{338}';

fn find(table: &'static str, symbol: char) -> Option<&'static str> {
    let (_, after) = table.split_once(symbol).filter(|_| !symbol.is_ascii())?;
    after.split_whitespace().next()
}

pub fn accent(mark: char) -> Option<&'static Accent> {
    ACCENTS.iter().find(|accent| accent.mark == mark)
}

/// Whether mathematical typesetting makes its own space around a symbol.
pub fn is_spaced(symbol: char) -> bool {
    "=<>:+-*".contains(symbol) || [ARROWS, RELATIONS, OPERATORS].iter().any(|table| find(table, symbol).is_some())
}

/// The formula that draws a character outside ASCII.
pub fn command(symbol: char) -> Option<String> {
    let listed =
        |symbol| [ARROWS, RELATIONS, OPERATORS, OTHERS, LETTERS, STMARYRD].iter().find_map(|it| find(it, symbol));
    if symbol.is_ascii() {
        return None;
    }
    if let Some(command) = listed(symbol) {
        return Some(command.to_owned());
    }
    if let Some((_, sign)) = [(SUBSCRIPTS, '_'), (SUPERSCRIPTS, '^')].iter().find(|(all, _)| all.contains(symbol)) {
        return Some(format!("{{}}{sign}{{{}}}", unscripted(symbol)));
    }
    match nfd(symbol).collect::<Vec<_>>()[..] {
        [plain, STROKE] => Some(format!("\\not{}", listed(plain)?)),
        [same] if same != symbol => listed(same).map(str::to_owned),
        _ => styled(symbol),
    }
}

/// A letter or digit of a mathematical alphabet.
fn styled(symbol: char) -> Option<String> {
    let plain = nfkc(symbol).next()?;
    let font = match symbol {
        '𝐀'..='𝚣' => ALPHABETS[(symbol as usize - '𝐀' as usize) / 52],
        '𝚨'..='𝟋' => return find(LETTERS, plain).map(str::to_owned),
        '𝟎'..='𝟿' => "mathbf",
        _ => EARLY_LETTERS.iter().find(|(letters, _)| letters.contains(symbol))?.1,
    };
    let has_only_capitals = ["mathcal", "mathbb"].contains(&font);
    let font = if has_only_capitals && plain.is_ascii_lowercase() { "mathbf" } else { font };
    Some(format!("\\{font}{{{plain}}}"))
}

/// What draws a character in text, with the T1 font encoding.
pub fn in_text(character: char) -> Option<String> {
    let is_latin = ('¡'..='ž').contains(&character) && !"ĦħĸĿŀŉŦŧ".contains(character);
    if character.is_ascii_graphic() || is_latin || "‘’“”‚„‹›–—€™‰".contains(character) {
        return Some(character.to_string());
    }
    let mut parts = nfd(character);
    let letter = parts.next().filter(char::is_ascii_alphabetic)?;
    parts.try_fold(letter.to_string(), |inner, mark| Some(format!("{}{{{inner}}}", find(TEXT_ACCENTS, mark)?)))
}

pub fn needs_stmaryrd(markup: &str) -> bool {
    STMARYRD.split_whitespace().any(|word| word.starts_with('\\') && markup.contains(word))
}
