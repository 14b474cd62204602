//! The values of formulas, as options and documents write them: decimal or `0x` numbers, names and operators.

use rug::{Integer, Rational};

use super::algebra::{Calculator, MAX_INTEGER_BITS, Quantity, Ring, too_large};
use super::quoted;
use super::syntax::{Kind, Language, Node, Token, Tree, code_lines, parse};
use crate::error::{Error, Result, refuse};

/// Gives the values of the names that it knows, and of the numbers that are no plain integers.
pub type Meanings<'m> = &'m mut dyn FnMut(Token) -> Result<Option<Quantity>>;

/// A decimal or `0x` number, whose digits may be grouped by single underscores.
pub fn number(word: &str) -> Result<Integer> {
    let (digits, radix) =
        word.strip_prefix("0x").or_else(|| word.strip_prefix("0X")).map_or((word, 10), |digits| (digits, 16));
    if !digits.split('_').all(|group| !group.is_empty() && group.chars().all(|c| c.is_digit(radix))) {
        let rounded = "; a decimal point or exponent means that digits were rounded away, as spreadsheets do";
        refuse!(
            "malformed number: {} is not an integer{}",
            quoted(word),
            if word.contains('.') { rounded } else { "" }
        );
    }
    if digits.trim_start_matches('0').len() > MAX_INTEGER_BITS as usize {
        return Err(too_large());
    }
    Integer::from_str_radix(digits, radix as i32).map_err(|error| Error::Input(format!("malformed number: {error}")))
}

fn missing(name: &str) -> Error {
    let hint = match name {
        "z" | "i" | "t" | "u" | "w" | "x" => "; a generator needs the modulus of its field",
        "E" | "e" => "; a decimal exponent means that digits were rounded away, as spreadsheets do",
        _ if name.bytes().all(|byte| byte.is_ascii_hexdigit()) => "; write hex with 0x in front",
        _ => "",
    };
    Error::Input(format!("malformed number: the value of {} is missing{hint}", quoted(name).trim_matches('"')))
}

fn value_of(tree: &Tree, meanings: Meanings, calculator: &mut Calculator) -> Result<Quantity> {
    match &tree.node {
        &Node::Name(text) => meanings(Token { kind: Kind::Name, text })?.ok_or_else(|| missing(text)),
        &Node::Number(text) => match meanings(Token { kind: Kind::Number, text })? {
            Some(value) => Ok(value),
            None => calculator.checked(number(text)?.into()),
        },
        Node::Prefix(sign, value) => {
            let value = value_of(value, meanings, calculator)?;
            calculator.operate(sign, 0.into(), value)
        }
        Node::Chain(first, links) => {
            links.iter().try_fold(value_of(first, meanings, calculator)?, |left, (operator, right)| {
                let right = value_of(right, meanings, calculator)?;
                calculator.operate(operator, left, right)
            })
        }
        _ => refuse!("malformed number"),
    }
}

pub fn tokens(text: &str) -> Result<Vec<Token<'_>>> {
    Ok(code_lines(text, Language::Print)?.pop().map_or_else(Vec::new, |line| line.tokens))
}

pub fn evaluate_tokens(tokens: &[Token], meanings: Meanings) -> Result<Quantity> {
    value_of(&parse(tokens, Language::Print)?, meanings, &mut Calculator::default())
}

/// An error with the value that it is about.
pub fn about(name: &str, text: &str, error: Error) -> Error {
    Error::Input(format!("{name} = {}: {error}", quoted(text)))
}

/// The value of a text. `name` says what it is, for messages; `p` is the value of that letter.
pub fn evaluate(text: &str, name: &str, p: Option<&Integer>, meanings: Meanings) -> Result<Quantity> {
    let mut with_p = |token: Token| match p {
        Some(p) if token.is_any(&["p", "P"]) => Ok(Some(p.into())),
        _ => meanings(token),
    };
    tokens(text).and_then(|tokens| evaluate_tokens(&tokens, &mut with_p)).map_err(|error| about(name, text, error))
}

/// The value of a short decimal number, which needs no parser.
pub fn plain_integer(text: &str) -> Option<Integer> {
    text.parse::<i128>().ok().map(Integer::from)
}

pub fn parse_rational(text: &str, name: &str, p: Option<&Integer>) -> Result<Rational> {
    Ok(evaluate(text, name, p, &mut |_| Ok(None))?.rational().unwrap_or_default())
}

/// Evaluates an expression whose value must be an integer.
pub fn parse_integer(text: &str, name: &str, p: Option<&Integer>) -> Result<Integer> {
    if let Some(value) = plain_integer(text) {
        return Ok(value);
    }
    match parse_rational(text, name, p)?.into_numer_denom() {
        (numerator, denominator) if denominator == 1 => Ok(numerator),
        _ => refuse!("{name} = {} is not an integer", quoted(text)),
    }
}

/// The residue in [0, p) of an expression, which may be a fraction.
pub fn parse_residue(text: &str, name: &str, p: &Integer) -> Result<Integer> {
    if *p < 2 {
        refuse!("p = {p} is not prime");
    }
    let residue = Quantity::from(parse_rational(text, name, Some(p))?).into_ring(&Ring::Residues(p.clone()));
    Ok(residue.map_err(|error| about(name, text, error))?.number().unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn expressions_follow_the_usual_precedence() {
        let cases = [
            ("2^255-19", "57896044618658097711785492504343953926634992332820282019728792003956564819949"),
            ("-2^2", "-4"),
            ("2**3**2", "512"),
            ("2*-3 + (4 - 1)*0x10", "42"),
            ("\u{2212}3", "-3"),
            ("(2^7+1)/3", "43"),
            ("p - 1_000", "-899"),
            ("(-1)^(10^50+1)", "-1"),
            ("010", "10"),
        ];
        for (text, value) in cases {
            assert_eq!(parse_integer(text, "x", Some(&101.into())).unwrap().to_string(), value, "{text}");
        }
        assert_eq!(parse_residue("-1/2 + 3^-1", "x", &7.into()).unwrap(), 1);
    }

    #[test]
    fn faults_are_named() {
        let deep = format!("{}1{}", "(".repeat(65), ")".repeat(65));
        let cases = [
            ("", "missing"),
            ("12 34", "unexpected"),
            ("12 (34)", "unexpected"),
            ("1,2", "unexpected"),
            ("1.3E+48", "rounded"),
            ("ff", "0x"),
            ("0x", "not an integer"),
            ("(1", "not closed"),
            ("1/0", "division by zero"),
            ("0^-1", "division by zero"),
            ("1/2", "not an integer"),
            ("9^9^9^9", "262144 bits"),
            ("2^262144", "262144 bits"),
            (&deep, "64 levels"),
            (&"+2^262000*0".repeat(1000), "too long"),
        ];
        for (text, cause) in cases {
            let message = parse_integer(text, "x", None).unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
        assert_eq!(parse_integer(&deep[1..deep.len() - 1], "x", None).unwrap(), 1);
    }
}
