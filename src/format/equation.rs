//! Reading and writing the equation of a curve in x and y, as people and Sage have it.

use rug::Integer;

use super::algebra::{Calculator, Quantity, Ring};
use super::expression::{Meanings, evaluate_tokens, tokens};
use super::quoted;
use super::syntax::{Kind, Token, is_listed};
use crate::curve::{Curve, Form, Model};
use crate::error::{Result, refuse};

/// The start of a text in lower case, without white space or the `dropped` characters, to look for words in.
pub fn squeezed(text: &str, dropped: &str) -> String {
    let kept = text.chars().take(1 << 20).filter(|c| !c.is_whitespace() && !dropped.contains(*c));
    kept.flat_map(char::to_lowercase).collect()
}

/// What may stand between an equation and its field or modulus.
const FIELD_MARKS: [&str; 9] = ["over", " in z/", " in gf", " in f_", "%", "(mod", "modulo", "mod", "where p"];
/// Words that may lead up to the order of a field.
const FIELD_WORDS: &str =
    "the a prime finite binary extension quadratic cubic field of size order ring integers modulo";

/// An equation with the letters u and v of Montgomery curves, with capitals, or with exponents that a PDF has
/// flattened, as it is usually written.
fn in_x_and_y(text: &str) -> String {
    let text = text.replace("**", "^").replace("^{2}", "^2").replace("^{3}", "^3");
    let is_alone = |at: usize| !text[at + 1..].starts_with(|c: char| c.is_ascii_alphabetic());
    let has_uv = text.contains("v^2") && text.contains("u^3");
    let letter = |(at, c): (usize, char)| match c {
        'u' if has_uv && is_alone(at) => 'x',
        'v' if has_uv && is_alone(at) => 'y',
        'X' | 'Y' if text.contains("Y^2") => c.to_ascii_lowercase(),
        _ => c,
    };
    let text: String = text.char_indices().map(letter).collect();
    if !(text.contains("y2") && text.contains("x3")) {
        return text;
    }
    let hidden = text.replace("0x", "0X");
    hidden.replace("y2", "y^2").replace("x3", "x^3").replace("x2", "x^2")
}

pub fn is_equation(text: &str) -> bool {
    // No equation of a curve within the limits is longer.
    let compact = if text.len() < 1 << 19 { squeezed(&in_x_and_y(text), "") } else { String::new() };
    let has_cubic = ["x^", "x(", "x*(", "(x"].iter().any(|mark| compact.contains(mark));
    compact.contains("y^2") && compact.contains(['=', '≡']) && has_cubic
}

/// A field as an equation names it: `GF(p^2)`, `F_p[i]/(i^2+1)`, or Sage's `Finite Field in z2 of size 5^2`.
pub struct Over {
    pub order: String,
    /// Whether it is named as a field, so that its order may be a power. Otherwise that is a modulus.
    pub is_field: bool,
    pub modulus: Option<String>,
    pub letter: Option<String>,
}

impl Over {
    pub fn parse(text: &str) -> Self {
        let (base, modulus) = match text.split_once("]/").and_then(|(ring, f)| Some((ring.rsplit_once('[')?.0, f))) {
            Some((base, f)) => (base.rsplit('=').next().unwrap_or(base), Some(f.trim_matches(['<', '>', ' ']).into())),
            None => (text, None),
        };
        let (mut order, mut letter) = (base.trim(), None);
        while let Some((word, rest)) = order.split_once(' ') {
            order = match rest.split_once(' ') {
                Some((name, rest)) if word == "in" => {
                    letter = Some(name.to_owned());
                    rest
                }
                _ if is_listed(&word.to_lowercase(), FIELD_WORDS) => rest,
                _ => break,
            };
        }
        let index = ["GF_", "GF", "FiniteField", "F_", "𝔽_", "𝔽"].iter().find_map(|mark| order.strip_prefix(mark));
        let index = index.or_else(|| order.strip_prefix('F').filter(|index| index.starts_with(['p', 'q'])));
        let is_field = index.is_some() || text.to_lowercase().contains("field");
        let order = match index.and_then(|index| index.strip_prefix('p')?.parse::<u8>().ok()) {
            Some(degree) => format!("p^{degree}"),
            None => index.or(order.strip_prefix("Z_")).unwrap_or(order).trim_end_matches(" elements").into(),
        };
        Self { order, is_field, modulus, letter }
    }
}

pub struct Parts {
    /// The prose before the equation, and between it and its field.
    pub prose: String,
    /// The left side less the right one.
    pub difference: String,
    /// The field or the modulus, as it is written.
    pub over: Option<String>,
}

/// A text without the punctuation and the words that lead on to the values of its letters.
fn without_end(text: &str) -> &str {
    let text = text.trim().trim_end_matches(['.', ',', ';', ':', ' ']);
    let shorter = [" where", " with", " and", " for", ",where"].iter().find_map(|word| text.strip_suffix(word));
    shorter.unwrap_or(text).trim_end_matches([',', ' '])
}

/// The sides of an equation with whatever stands around it, as in Sage's `Elliptic Curve defined by … over …`.
pub fn split(text: &str) -> Parts {
    let text = in_x_and_y(&text.replace('\n', "")).replace("==", "=").replace('≡', "=");
    let lower = text.to_ascii_lowercase();
    let from = lower.find("y^2").unwrap_or(0);
    let marks = FIELD_MARKS.iter().filter_map(|mark| Some((from + lower[from..].find(mark)?, mark)));
    let mark = marks.min_by_key(|(at, _)| *at);
    let over = mark.map(|(at, mark)| {
        let skipped = if mark.starts_with(" in") && !mark.ends_with('/') { " in ".len() } else { mark.len() };
        let rest = without_end(text[at + skipped..].trim().trim_start_matches('='));
        let rest = if mark.starts_with('(') { rest.strip_suffix(')').unwrap_or(rest) } else { rest };
        if mark.ends_with('/') { rest.trim_end_matches('Z') } else { rest }.to_owned()
    });
    let equation = &text[..mark.map_or(text.len(), |(at, _)| at)];
    let (before, right) = equation.rsplit_once('=').unwrap_or(("", equation));
    let leads = [" by ", ":", "=", "curve ", "curves ", "equation ", " is ", " form ", " and ", ", ", "#", "//"];
    let start = leads.iter().filter_map(|lead| lower[..before.len()].rfind(lead).map(|at| at + lead.len())).max();
    let (lead, left) = before.split_at(start.unwrap_or(0));
    let end = [" be ", " is ", " defined"].iter().filter_map(|word| right.find(word)).min();
    let (right, rest) = right.split_at(end.unwrap_or(right.len()));
    Parts { prose: format!("{lead} {rest}"), difference: format!("({left}) - ({})", without_end(right)), over }
}

/// A form, with its coefficients by their names.
pub type Coefficients = (Form, Vec<(&'static str, Quantity)>);

/// The form and the coefficients of the curve on which a polynomial vanishes.
fn coefficients(f: &Quantity) -> Result<Option<Coefficients>> {
    let (mut calculator, one) = (Calculator::default(), Quantity::from(1).into_ring(f.ring())?);
    let has = |x, y| f.monomials().any(|powers| powers == [x, y]);
    let has_only = |allowed: &[[usize; 2]]| f.monomials().all(|powers| allowed.contains(&powers));
    // a·x² + e·y² = k + d·x²y² is, like the curve with the coefficients a·e and d·k, w² = (k − a·x²)(e − d·x²).
    if has(0, 2) && has(2, 2) && has_only(&[[2, 0], [0, 2], [0, 0], [2, 2]]) {
        let a = calculator.operate("*", f.coefficient(2, 0), f.coefficient(0, 2))?;
        let d = calculator.operate("*", f.coefficient(2, 2), f.coefficient(0, 0))?;
        return Ok(Some((Form::Edwards, vec![("a", a), ("d", d)])));
    }
    if !has(0, 2) || !has(3, 0) {
        return Ok(None);
    }
    let monic = calculator.operate("/", f.clone(), f.coefficient(3, 0))?;
    let negated = calculator.operate("-", 0.into(), monic.clone())?;
    let (right, left) = (|x| monic.coefficient(x, 0), |x, y| negated.coefficient(x, y));
    let is_binary = f.ring().characteristic().is_some_and(|p| *p == 2) && matches!(f.ring(), Ring::Extension(_));
    Ok(Some(if has_only(&[[0, 2], [3, 0], [2, 0], [1, 0]]) && right(1) == one && (has(2, 0) || left(0, 2) != one) {
        (Form::Montgomery, vec![("a", right(2)), ("b", left(0, 2))])
    } else if left(0, 2) != one || !has_only(&[[0, 2], [1, 1], [0, 1], [3, 0], [2, 0], [1, 0], [0, 0]]) {
        return Ok(None);
    } else if is_binary && left(1, 1) == one && !has(0, 1) && !has(1, 0) {
        (Form::Weierstrass, vec![("a", right(2)), ("b", right(0))])
    } else if has_only(&[[0, 2], [3, 0], [1, 0], [0, 0]]) && f.ring().characteristic().is_none_or(|p| *p != 2) {
        (Form::Weierstrass, vec![("a", right(1)), ("b", right(0))])
    } else {
        (
            Form::Weierstrass,
            ["a1", "a2", "a3", "a4", "a6"]
                .into_iter()
                .zip([left(1, 1), right(2), left(0, 1), right(1), right(0)])
                .collect(),
        )
    }))
}

/// The words of an equation's left side less its right. `ax` and `dxy` are products. `settle` gives the expression for
/// each number that is no exponent.
pub fn words(text: &str, mut settle: impl FnMut(&str) -> Result<String>) -> Result<Vec<(Kind, String)>> {
    let (difference, mut words, mut is_exponent) = (split(text).difference, Vec::new(), false);
    for token in tokens(&difference)? {
        let stem = if token.kind == Kind::Name { token.text.trim_end_matches(['x', 'y']) } else { token.text };
        match token.kind {
            Kind::Number if !is_exponent => words.push((Kind::Number, settle(stem)?)),
            kind => words.extend((!stem.is_empty()).then(|| (kind, stem.to_owned()))),
        }
        words.extend(token.text[stem.len()..].chars().map(|c| (Kind::Name, c.to_string())));
        is_exponent = token.is("^") || is_exponent && token.nesting() > 0;
    }
    Ok(words)
}

/// The form and the coefficients of an equation, from its text and its words.
pub fn read(text: &str, words: &[(Kind, String)], ring: &Ring, meanings: Meanings) -> Result<Coefficients> {
    let tokens: Vec<Token> = words.iter().map(|(kind, text)| Token { kind: *kind, text }).collect();
    let f = evaluate_tokens(&tokens, &mut |token| match token.text {
        "x" => Ok(Some(Quantity::monomial(1, 0))),
        "y" => Ok(Some(Quantity::monomial(0, 1))),
        _ => meanings(token),
    })?;
    match coefficients(&f.into_ring(ring)?)? {
        Some(found) => Ok(found),
        None => refuse!("the equation {} is not in Weierstrass, Montgomery or Edwards form", quoted(text)),
    }
}

/// The equation of a curve with its field, as it can be read back.
pub fn write(curve: &Curve) -> String {
    let (own, one) = (curve.field().clone(), &Integer::from(1));
    let field = if ["x", "y"].contains(&own.letter()) { own.with_letter("z") } else { own };
    let term = |&(c, monomial): &(&Integer, &str)| match (field.element_text(c), monomial) {
        (c, "") if !c.contains('+') => c,
        (c, "") => format!("({c})"),
        (c, _) if c == "1" => monomial.into(),
        (c, _) if c.contains('+') => format!("({c})*{monomial}"),
        (c, _) => format!("{c}*{monomial}"),
    };
    let sides: [&[_]; 2] = match curve.model() {
        Model::Weierstrass { a, b } => [&[(one, "y^2")], &[(one, "x^3"), (a, "x"), (b, "")]],
        Model::Binary { a, b } => [&[(one, "y^2"), (one, "x*y")], &[(one, "x^3"), (a, "x^2"), (b, "")]],
        Model::Long([a1, a2, a3, a4, a6]) => {
            [&[(one, "y^2"), (a1, "x*y"), (a3, "y")], &[(one, "x^3"), (a2, "x^2"), (a4, "x"), (a6, "")]]
        }
        Model::Montgomery { a, b } => [&[(b, "y^2")], &[(one, "x^3"), (a, "x^2"), (one, "x")]],
        Model::Edwards { a, d } => [&[(a, "x^2"), (one, "y^2")], &[(one, ""), (d, "x^2*y^2")]],
    };
    let [left, right] =
        sides.map(|side| side.iter().filter(|(c, _)| !c.is_zero()).map(term).collect::<Vec<_>>().join(" + "));
    let (p, is_in_prime_field) = (field.p(), curve.model().coefficients().iter().all(|(_, c)| *c < field.p()));
    match field.degree() {
        1 => format!("{left} = {right} over GF({p})"),
        degree if is_in_prime_field => format!("{left} = {right} over GF({p}^{degree})"),
        _ => {
            format!("{left} = {right} over GF({p})[{}]/({})", field.letter(), field.modulus_text().unwrap_or_default())
        }
    }
}
