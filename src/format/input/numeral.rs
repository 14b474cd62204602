//! Numbers as documents print them: grouped, wrapped, and in hex with or without a mark.

use rug::Integer;

use crate::error::{Result, refuse};
use crate::field::MAX_FIELD_BITS;
use crate::format::element::{letter_of, uses_name};
use crate::format::quoted;
use crate::integer::is_probable_prime;

/// What the look of a value says about its radix.
#[derive(Clone, Debug, PartialEq)]
pub enum Numeral {
    /// An expression, or a number whose radix is marked. The text is ready for the expression parser.
    Settled(String),
    /// Digits with no mark.
    Bare { sign: &'static str, digits: String, has_letters: bool, is_styled_as_hex: bool },
}

/// The digits of groups of one size, of which the first and last may be shorter, on any number of lines.
fn ungrouped(text: &str) -> Option<(String, Option<usize>)> {
    let separators = |c: char| c.is_whitespace() || ":,_'".contains(c);
    text.chars().all(|c| c.is_ascii_hexdigit() || separators(c)).then_some(())?;
    let lines: Vec<Vec<&str>> =
        text.lines().map(|line| line.split(separators).filter(|group| !group.is_empty()).collect()).collect();
    let groups = lines.concat();
    let is_grouped = lines.iter().any(|line| line.len() > 1);
    let size = groups.iter().map(|group| group.len()).max().filter(|_| is_grouped);
    // Long runs are lines that have been pasted into one.
    let is_regular = size.is_none_or(|size| {
        size >= 16 || size > 1 && groups[1..groups.len() - 1].iter().all(|group| group.len() == size)
    });
    let is_pair = groups.len() == 2
        && size.is_some_and(|size| size < 8 && groups[1].len() != 3 && groups[0].len() != groups[1].len());
    let has_wrong_commas = text.contains(',') && (size != Some(3) || groups.last()?.len() != 3);
    let digits = groups.concat();
    (is_regular && !is_pair && !has_wrong_commas && !digits.is_empty()).then_some((digits, size))
}

impl Numeral {
    pub fn parse(raw: &str) -> Self {
        // Nearly every cell of a long table is of one of these two kinds.
        if !raw.is_empty() && !raw.starts_with('0') && raw.bytes().all(|byte| byte.is_ascii_digit()) {
            return Self::Bare { sign: "", digits: raw.to_owned(), has_letters: false, is_styled_as_hex: false };
        }
        if raw.strip_prefix("0x").is_some_and(|hex| !hex.is_empty() && hex.bytes().all(|byte| byte.is_ascii_hexdigit()))
        {
            return Self::Settled(raw.to_ascii_lowercase());
        }
        let text = raw.trim().trim_start_matches('=').trim_matches(['"', '\'', '`', '“', '”']).trim();
        let (sign, unsigned) = text.strip_prefix('-').map_or(("", text), |rest| ("-", rest.trim_start()));
        // A column of floating-point numbers keeps integers of this size exactly.
        if let Some(whole) = unsigned.strip_suffix(".0")
            && (1..=15).contains(&whole.len())
            && whole.bytes().all(|byte| byte.is_ascii_digit())
        {
            return Self::Settled(format!("{sign}{whole}"));
        }
        let lower = unsigned.to_ascii_lowercase();
        let lower = if lower.starts_with("0x") && !lower.contains(['+', '-', '*', '/', '^']) {
            lower.replace(" 0x", " ").replace("\n0x", "\n")
        } else {
            lower
        };
        // OpenSSL prints small numbers as `7 (0x7)`, of which only the hex can be a bit string.
        let repeated = lower.split_once("(0x").filter(|(decimal, hex)| {
            let values = (decimal.trim().parse::<u64>(), u64::from_str_radix(hex.trim_end_matches(')'), 16));
            matches!(values, (Ok(decimal), Ok(hex)) if decimal == hex)
        });
        let marked = ["(hex)", "hex", "_16", "h"]
            .iter()
            .find_map(|mark| lower.strip_suffix(mark))
            .or_else(|| lower.strip_prefix("0x"));
        let is_suffixed = |body: &&str| {
            body.ends_with(|c: char| c.is_ascii_hexdigit()) && body.starts_with(|c: char| c.is_ascii_digit())
        };
        let long = lower.strip_suffix(['l', 'n']).filter(is_suffixed);
        match (repeated, marked.and_then(ungrouped), ungrouped(&lower), long) {
            (Some((_, hex)), ..) => Self::Settled(format!("{sign}0x{}", hex.trim_end_matches(')'))),
            (_, Some((digits, _)), ..) => Self::Settled(format!("{sign}0x{digits}")),
            (_, _, Some((digits, _)), _) if lower.contains(':') => Self::Settled(format!("{sign}0x{digits}")),
            (_, _, Some((digits, Some(3))), _) if digits.bytes().all(|b| b.is_ascii_digit()) => {
                Self::Settled(format!("{sign}{digits}"))
            }
            (_, _, Some((digits, size)), _) => {
                let is_styled_as_hex =
                    matches!(size, Some(2 | 4 | 8 | 16)) || digits.len() > 1 && digits.starts_with('0');
                Self::Bare { sign, has_letters: !digits.bytes().all(|b| b.is_ascii_digit()), digits, is_styled_as_hex }
            }
            (.., Some(body)) => Self::Settled(format!("{sign}{body}")),
            _ => Self::Settled(text.into()),
        }
    }

    /// Whether this shows that the document prints hex with no mark. A short word or `12e34` does not.
    pub fn shows_bare_hex(&self) -> bool {
        matches!(self, Self::Bare { digits, has_letters: true, .. } if !is_scientific(digits))
    }
}

fn is_scientific(digits: &str) -> bool {
    let is_decimal = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
    digits
        .split_once('e')
        .is_some_and(|(mantissa, exponent)| is_decimal(mantissa) && is_decimal(exponent) && exponent.len() <= 4)
}

/// What settles the radix of the bare numbers of one curve.
pub struct Radix {
    /// The user has said that they are hex.
    pub is_forced: bool,
    /// Some other number in the document is bare hex.
    pub has_bare_hex: bool,
    /// The length of p, if it is bare hex.
    p_hex_len: Option<usize>,
    p_is_styled: bool,
    /// The letter of the modulus, which may be spelt like hex.
    letter: Option<String>,
}

impl Radix {
    pub fn new(is_forced: bool, has_bare_hex: bool) -> Self {
        Self { is_forced, has_bare_hex, p_hex_len: None, p_is_styled: false, letter: None }
    }

    /// The expression for a modulus, which comes before the elements.
    pub fn settle_modulus(&mut self, raw: &str) -> Result<String> {
        self.letter = letter_of(raw).map(str::to_owned);
        if self.letter.is_some() {
            self.settle_element("the modulus", raw)
        } else {
            self.settle("the modulus", Numeral::parse(raw))
        }
    }

    /// The expression for an element of the field.
    pub fn settle_element(&mut self, name: &str, raw: &str) -> Result<String> {
        if self.letter.as_ref().is_some_and(|letter| uses_name(raw, letter)) {
            return Ok(raw.replace('\n', ""));
        }
        self.settle(name, Numeral::parse(raw))
    }

    /// The expression for a value. p must come first: only one of its readings is likely to be prime.
    pub fn settle(&mut self, name: &str, numeral: Numeral) -> Result<String> {
        let (sign, digits, has_letters, is_styled_as_hex) = match numeral {
            Numeral::Settled(text) => return Ok(text),
            Numeral::Bare { sign, digits, has_letters, is_styled_as_hex } => {
                (sign, digits, has_letters, is_styled_as_hex)
            }
        };
        let is_prime = |radix| {
            let fits = digits.len() <= MAX_FIELD_BITS as usize / 4;
            fits && Integer::from_str_radix(&digits, radix).is_ok_and(|n| is_probable_prime(&n))
        };
        let is_hex = match () {
            () if self.is_forced || has_letters && (self.has_bare_hex || !is_scientific(&digits)) => Some(true),
            () if has_letters => None,
            () if digits.trim_start_matches('0').len() <= 1 => Some(false),
            () if name == "p" && (self.has_bare_hex || is_styled_as_hex) => match (is_prime(10), is_prime(16)) {
                (true, true) => (self.has_bare_hex && is_styled_as_hex).then_some(true),
                (false, true) => self.has_bare_hex.then_some(true),
                _ => Some(false),
            },
            () if name == "p" && digits.len() < 200 && !is_prime(10) && is_prime(16) => {
                refuse!(
                    "p = {digits} is not prime: it is composite, though its digits are a prime in hex; if the numbers are hex, pass --hex"
                )
            }
            // Padding and groups of eight are the style of hex, unless p has shown that this document's decimal has them.
            () if !self.has_bare_hex => (!is_styled_as_hex || name == "p" || self.p_is_styled).then_some(false),
            () => self.p_hex_len.is_some_and(|len| is_styled_as_hex || len == digits.len()).then_some(true),
        };
        let Some(is_hex) = is_hex else {
            refuse!(
                "{name} = {} could be hex or decimal; if the bare numbers are hex, pass --hex, or else mark the hex ones with 0x",
                quoted(&digits)
            );
        };
        self.p_is_styled |= name == "p" && is_styled_as_hex;
        if is_hex && name == "p" {
            (self.has_bare_hex, self.p_hex_len) = (true, Some(digits.len()));
        }
        Ok(match (sign, is_hex) {
            ("", false) => digits,
            _ => [sign, if is_hex { "0x" } else { "" }, &digits].concat(),
        })
    }
}

/// Whether a value is a prime in hex with no mark, which a stray word is not.
pub fn is_bare_hex_prime(raw: &str) -> bool {
    let numeral = Numeral::parse(raw);
    let Numeral::Bare { digits, .. } = &numeral else { return false };
    numeral.shows_bare_hex()
        && digits.len() <= 1024
        && Integer::from_str_radix(digits, 16).is_ok_and(|n| is_probable_prime(&n))
}
