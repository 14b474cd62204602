//! What the titles, comments and other unread parts of a document say of its curves.
//!
//! A hint is never acted on. But a curve that does not agree with one is refused, so that nothing which speaks of a
//! field or a form is passed over.

use std::borrow::Cow;

use crate::curve::Curve;
use crate::error::{Result, refuse};
use crate::field::MAX_DEGREE;
use crate::format::algebra::{Quantity, Ring};
use crate::format::element::{meaning_in, prime_and_degree};
use crate::format::equation::{self, is_equation, squeezed};
use crate::format::expression::{evaluate, parse_integer, tokens};
use crate::format::names::NORMAL_BASIS;
use crate::format::quoted;
use crate::format::syntax::{Kind, Token, is_listed};

/// A document about one kind of curve has far fewer.
const MAX_SIGNS: usize = 64;
const TOO_MANY: Meaning = Meaning::Unread("there is too much beside the curve to tell what it says of the field");
const OTHER_CURVE: Meaning = Meaning::Unread("this may speak of another curve than the one that the values give");
const OF_EXTENSIONS: [&str; 6] = ["extension", "extensions", "extensionfield", "tower", "irreducible", "binaryfield"];
const OTHER_FORMS: &str = "montgomery edwards hessian huff quartic legendreform jacobiint +ax^2+ +ax2+ +au^2+u";
/// Labels that a degree may have.
const DEGREES: &str = "m k e f n r ext exp exponent power dim dimension";
/// With these before it, a degree or a power is not that of the field.
const OF_OTHER_DEGREES: [&str; 5] = ["embedding", "isogeny", "torsion", "factor", "mov"];

#[derive(Clone, Debug, PartialEq)]
enum Meaning {
    /// The field is not prime.
    Extension,
    Degree(usize),
    /// This expression is the order of the field, or of its prime field.
    Order(String),
    /// This expression may be the order of the field, if it is a power of p.
    Size(String),
    /// A polynomial in this letter, which may be a modulus.
    Polynomial(String),
    Equation(String),
    /// No curve agrees with it, for this reason.
    Unread(&'static str),
}

#[derive(Clone, Debug, PartialEq)]
struct Sign {
    /// The line or the key, and the text.
    source: String,
    meaning: Meaning,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Hints {
    pub hex: bool,
    /// A sign of another form than Weierstrass's.
    pub form: Option<&'static str>,
    signs: Vec<Sign>,
}

fn source(line: Option<usize>, text: &str) -> String {
    line.map_or(String::new(), |line| format!("line {line}: ")) + &quoted(text.trim())
}

/// Most words are in lower case already, and need no copy.
fn lower_case(word: &str) -> Cow<'_, str> {
    let is_lower = word.bytes().all(|byte| byte.is_ascii() && !byte.is_ascii_uppercase());
    if is_lower { word.into() } else { word.to_lowercase().into() }
}

/// The text with the indices and exponents of HTML in the notation of TeX.
fn without_markup(text: &str) -> Cow<'_, str> {
    if text.contains('<') { text.replace("<sub>", "_").replace("<sup>", "^").into() } else { text.into() }
}

/// The text of the first token, or of all up to the bracket that closes it, and the tokens after that.
fn operand<'r, 't>(tokens: &'r [Token<'t>]) -> (String, &'r [Token<'t>]) {
    /// No order of a field has more tokens, and the bound keeps the work linear.
    const REACH: usize = 64;
    let mut depth = 0;
    let last = tokens.iter().take(REACH).position(|token| {
        depth += token.nesting();
        depth <= 0
    });
    let (inside, rest) = tokens.split_at(last.map_or(tokens.len().min(1), |last| last + 1));
    (inside.iter().map(|token| token.text).collect(), rest)
}

/// What stands for the order in a name such as `GF(49)`, `F_{p^2}` or `Fp2`, and the tokens after it.
fn field_order<'r, 't>(name: &str, rest: &'r [Token<'t>]) -> Option<(String, &'r [Token<'t>])> {
    let index = ["FiniteField", "GF", "gf", "FF", "F", "𝔽"].iter().find_map(|mark| name.strip_prefix(mark));
    let index = index.or_else(|| name.strip_prefix('f').filter(|index| index.starts_with(['p', 'q'])))?;
    let (bare, is_digits) = (index.trim_matches('_'), |text: &str| text.bytes().all(|byte| byte.is_ascii_digit()));
    match bare.strip_prefix(['p', 'q', 'P']).map(|power| power.trim_start_matches('_')) {
        Some("") => Some(("p".into(), rest)),
        // Fp256 is a field of that many bits.
        Some(power) if power.len() <= 2 && is_digits(power) => Some((format!("p^{power}"), rest)),
        _ if bare.is_empty() => rest.first().filter(|next| next.nesting() > 0).map(|_| operand(rest)),
        // F49 may be hex.
        _ => (is_digits(bare) && name.len() > bare.len() + 1).then(|| (bare.into(), rest)),
    }
}

/// What the first of some tokens says of a field. `before` is the word before it, in lower case.
fn meaning(token: &Token, before: &str, rest: &[Token]) -> Option<Meaning> {
    let (word, named) = (lower_case(token.text), field_order(token.text, rest));
    let (base, after) = named.as_ref().map_or((token.text, rest), |(order, after)| (&order[..], *after));
    let exponent = after.split_first().filter(|(next, _)| next.is_any(&["^", "**"])).map(|(_, rest)| operand(rest).0);
    // A superscript in another encoding has been lost.
    let exponent = exponent.or_else(|| after.first().filter(|next| next.is("\u{fffd}")).map(|_| "n".into()));
    let is_adjoined = matches!(after, [open, letter, close, ..] if open.nesting() > 0 && letter.text.len() == 1 && close.nesting() < 0);
    let has_part = |list: &[&str]| word.split(['_']).any(|part| list.contains(&part));
    let is_degree =
        has_part(&["degree"]) && !OF_OTHER_DEGREES.iter().any(|other| before == *other || word.contains(other));
    Some(match (token.kind, exponent) {
        _ if named.is_some() && is_adjoined => Meaning::Extension,
        (_, Some(exponent)) if named.is_some() || is_listed(&word, "p q") => {
            Meaning::Order(format!("{base}^{exponent}"))
        }
        _ if named.is_some() => Meaning::Order(base.into()),
        (Kind::Number, Some(exponent)) if exponent != "1" => Meaning::Size(format!("{base}^2")),
        (Kind::Number, _) if before == "size" || rest.first().is_some_and(|next| next.is("elements")) => {
            Meaning::Size(base.into())
        }
        (Kind::Name, Some(exponent)) if word.chars().count() == 1 && exponent != "n" => {
            Meaning::Polynomial(base.into())
        }
        _ if has_part(&OF_EXTENSIONS) || is_degree => Meaning::Extension,
        _ if word == "field" && is_listed(before, "binary ternary quadratic cubic number") => Meaning::Extension,
        _ if word == "basis" && before == "normal" || is_listed(&word, "onbasis gnbasis") => {
            Meaning::Unread(NORMAL_BASIS)
        }
        _ if word == "twist" && rest.first().is_some_and(|next| next.is("of")) => OTHER_CURVE,
        _ if word == "its" && rest.iter().take(2).any(|next| next.is_any(&["extension", "twist"])) => OTHER_CURVE,
        _ => return None,
    })
}

impl Meaning {
    fn allows(&self, curve: &Curve) -> bool {
        let (field, p) = (curve.field(), curve.p());
        let is_extension = field.degree() > 1;
        let value = |text: &str| {
            let value = evaluate(text, "", Some(p), &mut |token| Ok(token.is("q").then(|| field.order().into())));
            value.ok().and_then(|value| value.integer())
        };
        match self {
            Self::Extension => is_extension,
            Self::Degree(degree) => field.degree() == *degree,
            // GF(r) and the like are other prime fields.
            Self::Order(text) if text.trim_matches(['(', ')', '{', '}']).parse().is_ok_and(char::is_alphabetic) => true,
            Self::Order(text) => value(text).map_or(is_extension, |order| order == *field.order() || order == *p),
            Self::Size(text) => {
                is_extension || value(text).is_none_or(|size| size == *p || prime_and_degree(&size).0 != *p)
            }
            Self::Polynomial(letter) => {
                curve.coefficient(&letter.to_lowercase()).is_some()
                    || is_extension && (letter == field.letter() || *p == 2)
            }
            Self::Equation(text) => {
                let coefficient =
                    |name: &str| Some(Quantity::numbered(field, curve.coefficient(&name.to_lowercase())?));
                let mut meanings =
                    |token: Token| coefficient(token.text).map_or_else(|| meaning_in(field, token), |c| Ok(Some(c)));
                let words = equation::words(text, |number| Ok(number.into()));
                let read = words.and_then(|words| equation::read(text, &words, &Ring::of(field), &mut meanings));
                read.is_ok_and(|(form, coefficients)| {
                    curve.form() == form && coefficients.iter().all(|(name, c)| coefficient(name).as_ref() == Some(c))
                })
            }
            Self::Unread(_) => false,
        }
    }
}

impl Hints {
    /// The hints of a radix or a form anywhere in a text.
    pub fn of_words(text: &str) -> Self {
        let text = squeezed(text, "*\"");
        Self {
            hex: ["hex", "base16", "radix:16", "radix=16", "base:16"].iter().any(|word| text.contains(word))
                && !text.replace("hexadecimal", "").contains("decimal"),
            form: OTHER_FORMS.split(' ').find(|word| text.contains(word)),
            signs: Vec::new(),
        }
    }

    /// The hints of a text of which nothing is read.
    pub fn of_titles(text: &str) -> Self {
        let mut hints = Self::of_words(text);
        text.lines().zip(1..).for_each(|(line, number)| hints.add_text(Some(number), line));
        hints
    }

    /// Leaves out the polynomials in the letters that have values.
    pub fn without_polynomials(mut self, has_value: impl Fn(&str) -> bool) -> Self {
        self.signs.retain(|sign| !matches!(&sign.meaning, Meaning::Polynomial(letter) if has_value(letter)));
        self
    }

    fn add(&mut self, meaning: Meaning, source: impl FnOnce() -> String) {
        if self.signs.len() <= MAX_SIGNS && self.signs.iter().all(|sign| sign.meaning != meaning) {
            let meaning = if self.signs.len() == MAX_SIGNS { TOO_MANY } else { meaning };
            self.signs.push(Sign { source: source(), meaning });
        }
    }

    pub fn merge(&mut self, other: &Self) {
        (self.hex, self.form) = (self.hex || other.hex, self.form.or(other.form));
        other.signs.iter().for_each(|sign| self.add(sign.meaning.clone(), || sign.source.clone()));
    }

    fn scan(&mut self, text: &str, source: &dyn Fn() -> String) {
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            return;
        }
        let text = &*without_markup(text);
        let Ok(tokens) = tokens(text) else { return self.add(TOO_MANY, source) };
        let has_equation = tokens.iter().any(|token| token.is_any(&["=", "==", "≡"])) && is_equation(text);
        if has_equation {
            self.add(Meaning::Equation(text.into()), source);
        }
        for (at, token) in tokens.iter().enumerate().filter(|(_, token)| token.kind != Kind::Symbol) {
            let before = at.checked_sub(1).map_or(Cow::from(""), |before| lower_case(tokens[before].text));
            match meaning(token, &before, &tokens[at + 1..]) {
                Some(Meaning::Polynomial(letter)) if has_equation && "xyuvXY".contains(&letter) => {}
                Some(meaning) => self.add(meaning, source),
                None => {}
            }
        }
    }

    pub fn add_text(&mut self, line: Option<usize>, text: &str) {
        self.scan(text, &|| source(line, text));
    }

    /// Whether a label says nothing of a field, so that its values are no more than texts.
    pub fn is_neutral(label: &str) -> bool {
        let mut hints = Self::default();
        hints.add_pair(None, label, "2");
        hints.signs.is_empty() && !OF_OTHER_DEGREES.iter().any(|other| label.to_lowercase().contains(other))
    }

    /// A labelled value that is not read as a parameter of the curve.
    pub fn add_pair(&mut self, line: Option<usize>, label: &str, value: &str) {
        let word: String = label.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
        let has = |parts: &[&str]| parts.iter().any(|part| word.contains(part));
        let value = value.trim_end_matches([',', ';', '.']);
        let plain = value.trim_matches(['(', ')', '"', '\'', ' ']).to_lowercase();
        let is_degree = has(&["deg"]) || is_listed(&word, DEGREES);
        if is_listed(&plain, " 0 - false no none null unknown pass fail")
            || has(&OF_OTHER_DEGREES)
            || is_degree && plain == "1"
        {
            return;
        }
        let source = &|| source(line, &format!("{label} = {value}"));
        // A degree may be saved as `2.0`, or have a remark after it.
        let first = || plain.split(|c: char| !c.is_alphanumeric()).next()?.parse().ok().filter(|_| is_degree);
        let number = (is_degree || word == "q" || has(&["field", "size"]))
            .then(|| parse_integer(value, "", None).ok().or_else(first));
        let is_prime_field =
            || plain.contains("prime") || is_listed(plain.trim_end_matches(['}', ')']), "fp fq f_p f_q f_{p gf(p gf(q");
        match number {
            _ if is_listed(&word, "twist atwist btwist twista twistb") || is_listed(label, "a' b' A' B'") => {
                self.add(OTHER_CURVE, source)
            }
            Some(Some(degree)) if is_degree && degree > 1 && degree <= MAX_DEGREE => {
                self.add(Meaning::Degree(degree.to_usize_wrapping()), source)
            }
            Some(None) if has(&["deg"]) || word == "m" && plain.len() < 8 => self.add(Meaning::Extension, source),
            // Whatever else a field is called, it may not be prime.
            Some(None) if has(&["field"]) && !plain.starts_with("gf(") && !is_prime_field() => {
                self.add(Meaning::Extension, source)
            }
            _ if has(&["poly", "irred", "extens", "nonresidue"]) => self.add(Meaning::Extension, source),
            Some(_) if !is_degree => self.add(Meaning::Size(value.into()), source),
            _ => {}
        }
        self.scan(label, source);
        self.scan(value, source);
    }

    /// Refuses a curve that some hint does not agree with.
    pub fn check(&self, curve: &Curve) -> Result<()> {
        let Some(Sign { source, meaning }) = self.signs.iter().find(|sign| !sign.meaning.allows(curve)) else {
            return Ok(());
        };
        match meaning {
            Meaning::Unread(reason) => refuse!("{source}: {reason}"),
            Meaning::Equation(_) => refuse!("{source} may be another equation than the one that the values give"),
            _ => refuse!(
                "{source} may speak of an extension field that is not read; give its modulus as a polynomial, or else \
                 take this out"
            ),
        }
    }
}
