//! Elements of extension fields, and their moduli, as polynomials in one letter.

use rug::Integer;

use super::algebra::{Quantity, Ring};
use super::expression::{about, evaluate, number, parse_integer, parse_residue, tokens};
use super::polynomial::write_univariate;
use super::quoted;
use super::syntax::{Kind, Token};
use crate::error::{Result, refuse};
use crate::field::{Field, FiniteField, MAX_DEGREE, Vector, check_modulus};
use crate::integer::small::primes_from;
use crate::kernel::lanes::VectorPath;

pub const NO_MODULUS: &str = "a coefficient is written in a generator whose modulus was not given";

/// The names in a text, apart from `p`.
fn names(text: &str) -> impl Iterator<Item = &str> {
    let names = tokens(text).unwrap_or_default().into_iter().filter(|token| token.kind == Kind::Name);
    names.map(|token| token.text).filter(|name| !name.eq_ignore_ascii_case("p"))
}

/// The letter of a text that looks like a polynomial: it has one name, and is no number in hex.
pub fn letter_of(text: &str) -> Option<&str> {
    let may_be_hex = text.chars().all(|c| c.is_ascii_hexdigit() || c.is_whitespace() || ":_".contains(c));
    let letter = (!may_be_hex).then(|| names(text).next())??;
    (names(text).all(|name| name == letter) && (text.contains(['^', '*', '+', '-']) || text.trim() == letter))
        .then_some(letter)
}

pub fn uses_name(text: &str, letter: &str) -> bool {
    text.contains(letter) && names(text).any(|name| name == letter)
}

/// p and n with q = p^n, where p is no power, or none with an exponent that a field may have.
pub fn prime_and_degree(q: &Integer) -> (Integer, Integer) {
    let (mut root, mut degree) = (q.clone(), Integer::from(1));
    for k in primes_from(2).take_while(|&k| k <= MAX_DEGREE as u64).map(|k| k as u32) {
        if root <= 1 || !root.is_perfect_power() {
            break;
        }
        while let (smaller, rest) = root.clone().root_rem(Integer::new(), k)
            && rest.is_zero()
        {
            (root, degree) = (smaller, degree * k);
        }
    }
    (root, degree)
}

/// The field of a modulus such as `z^5 - 3`. Over F_2 it may also be a bit string in hex.
pub fn parse_field(p: &Integer, text: &str) -> Result<FiniteField> {
    check_modulus(p)?;
    let Some(letter) = names(text).next() else {
        if *p != 2 || !text.trim().to_ascii_lowercase().starts_with("0x") {
            refuse!("the modulus {} is not a polynomial such as z^5-3", quoted(text));
        }
        let bits = parse_integer(text, "the modulus", None)?;
        return FiniteField::with_modulus(2, (0..bits.significant_bits()).map(|place| bits.get_bit(place)));
    };
    let variable = Quantity::monomial(1, 0).into_ring(&Ring::Residues(p.clone()))?;
    let modulus = evaluate(text, "the modulus", Some(p), &mut |token| Ok(token.is(letter).then(|| variable.clone())))?;
    Ok(FiniteField::with_modulus(p.clone(), modulus.coefficients_modulo(p)?)?.with_letter(letter))
}

/// What a field makes of a token: its letter is the generator, and in characteristic 2 a `0x` number is a bit string.
pub fn meaning_in(field: &FiniteField, token: Token) -> Result<Option<Quantity>> {
    let is_hex = token.kind == Kind::Number && token.text.get(1..2).is_some_and(|mark| "xX".contains(mark));
    if is_hex && *field.p() == 2 && field.degree() > 1 {
        let bits = number(token.text)?;
        if bits >= *field.order() {
            refuse!("a bit string has more than {} bits", field.degree());
        }
        return Ok(Some(Quantity::numbered(field, &bits)));
    }
    Ok(field.generator().filter(|_| token.is(field.letter())).map(|z| Quantity::numbered(field, z)))
}

/// Refuses an integer that could be a residue mod p as well as the number of another element.
pub fn check_unambiguous(integer: &Integer, field: &FiniteField) -> Result<()> {
    let (p, is_number) = (field.p(), integer < field.order());
    if field.degree() == 1 || integer < p || !is_number && *p != 2 {
        return Ok(());
    }
    let residue = integer.clone().modulo(p);
    let (reading, spelling) = match *p == 2 {
        true => ("a bit string", format!("{integer:#x}")),
        false => ("the element with these digits in base p", field.element_text(integer)),
    };
    refuse!("this could be a residue mod p or {reading}; write {residue} for the first, or {spelling} for the second")
}

/// The number of an element. `name` says what it is, for messages.
pub fn parse_element(text: &str, name: &str, field: &FiniteField) -> Result<Integer> {
    let value = evaluate(text, name, Some(field.p()), &mut |token| match meaning_in(field, token)? {
        None if token.kind == Kind::Name && token.text.len() == 1 && field.degree() > 1 => {
            refuse!("{} is not the letter of the modulus, which is {}", token.text, field.letter())
        }
        meaning => Ok(meaning),
    })?;
    let checked = value.integer().map_or(Ok(()), |integer| check_unambiguous(&integer, field));
    let element = checked.and_then(|()| value.into_ring(&Ring::of(field)));
    Ok(element.map_err(|error| about(name, text, error))?.number().unwrap_or_default())
}

/// The same where the modulus is ours, so that a coefficient can mean only an element of F_p.
pub fn parse_without_modulus(text: &str, name: &str, field: &FiniteField) -> Result<Integer> {
    let has_letter = names(text).any(|name| !name.bytes().all(|byte| byte.is_ascii_hexdigit()) || name.len() == 1);
    if has_letter || *field.p() == 2 && parse_element(text, name, field)? > 1 {
        refuse!("{name} = {} is written in a generator whose modulus was not given; give --modulus", quoted(text));
    }
    parse_residue(text, name, field.p())
}

fn in_letter(coefficients: &[Integer], field: &FiniteField) -> String {
    let mut text = String::new();
    write_univariate(&mut text, coefficients, field.letter()).expect("a string takes any text");
    text.replace(' ', "")
}

impl FiniteField {
    /// The element with this number, as the command prints it: a polynomial that PARI/GP and Sage read.
    pub fn element_text(&self, number: &Integer) -> String {
        if self.degree() == 1 {
            return number.to_string();
        }
        let field = Field::of(self, VectorPath::PORTABLE);
        let coordinates: Vector = field.coordinates(&field.numbered(&number.clone().modulo(self.order())));
        in_letter(&coordinates.iter().map(|c| c.to_integer()).collect::<Vec<_>>(), self)
    }

    /// The modulus, likewise. A prime field has none.
    pub fn modulus_text(&self) -> Option<String> {
        self.modulus().map(|modulus| in_letter(modulus, self))
    }
}
