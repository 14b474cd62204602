//! The seeds of ANSI X9.62 and RFC 5639, and the coefficients that SHA-1 makes of them.

use std::fmt;

use rug::Integer;
use rug::integer::Order;
use sha1::{Digest, Sha1};

use super::{Curve, Model};

const HASH_BITS: u32 = 160;
/// X9.62 allows a seed of any length from that of a hash.
const LENGTHS: std::ops::RangeInclusive<usize> = 20..=1024;
/// How far after its seed a Brainpool curve is looked for. A search of 512 bits takes about a thousand candidates.
const BRAINPOOL_REACH: usize = 1 << 14;

/// A string of bytes, which counts up as a big-endian number and wraps around.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Seed(Vec<u8>);

/// The steps from a seed at which Brainpool takes the two coefficients of a candidate.
#[derive(Clone, Copy, Debug)]
pub struct Steps {
    pub a: u64,
    pub b: u64,
}

impl Seed {
    /// From hex digits, with any `0x`, colons and spaces.
    pub fn parse(text: &str) -> Option<Self> {
        let text = text.trim().trim_start_matches("0x").trim_start_matches("0X");
        let digits = text.chars().filter(|c| !c.is_whitespace() && *c != ':').map(|c| c.to_digit(16));
        let digits: Vec<u32> = digits.collect::<Option<_>>()?;
        (digits.len().is_multiple_of(2) && LENGTHS.contains(&(digits.len() / 2))).then_some(())?;
        Some(Self(digits.chunks(2).map(|pair| (16 * pair[0] + pair[1]) as u8).collect()))
    }

    /// The seed of 160 bits with the low bits of a number.
    pub fn of_number(number: &Integer) -> Self {
        Self::wrapped(number.clone(), *LENGTHS.start())
    }

    fn wrapped(number: Integer, len: usize) -> Self {
        let mut bytes = vec![0; len];
        number.keep_bits(8 * len as u32).write_digits(&mut bytes, Order::Msf);
        Self(bytes)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn plus(&self, steps: u64) -> Self {
        Self::wrapped(Integer::from_digits(&self.0, Order::Msf) + steps, self.0.len())
    }

    /// The hashes of this seed and the next ones, as many as `field_bits` need, cut to their last `bits`.
    pub fn expand(&self, field_bits: u32, bits: u32) -> Integer {
        let mut bytes = Vec::new();
        for step in 0..field_bits.div_ceil(HASH_BITS) {
            bytes.extend(Sha1::digest(self.plus(step.into()).0));
        }
        Integer::from_digits(&bytes, Order::Msf).keep_bits(bits)
    }

    /// X9.62's c, and Brainpool's A or B. It has a bit less than p.
    pub fn element(&self, p: &Integer) -> Integer {
        self.expand(p.significant_bits(), p.significant_bits() - 1)
    }

    /// Brainpool's candidate that comes first from `start` on: A·Z⁴ = −3 is solvable, and B is no square. As
    /// p ≡ 3 mod 4, every square is a fourth power.
    pub fn brainpool_steps(&self, p: &Integer, start: u64) -> Steps {
        let first = |start: u64, factor: i32, symbol: i32| {
            (start..).find(|&step| (self.plus(step).element(p) * factor).jacobi(p) == symbol).expect("half of them fit")
        };
        let a = first(start, -3, 1);
        Steps { a, b: first(a + 1, 1, -1) }
    }

    fn leads_to_brainpool(&self, p: &Integer, a: &Integer, b: &Integer) -> bool {
        // In a tiny field, the elements that a seed can give may all be squares.
        if p.mod_u(4) != 3 || p.significant_bits() < 8 {
            return false;
        }
        let next = |steps: &Steps| Some(self.brainpool_steps(p, steps.b + 1));
        let mut candidates = std::iter::successors(Some(self.brainpool_steps(p, 0)), next).take(BRAINPOOL_REACH);
        candidates.any(|steps| self.plus(steps.a).element(p) == *a && self.plus(steps.b).element(p) == *b)
    }

    /// How the curve's coefficients stand to this seed.
    pub fn origin_of(&self, curve: &Curve) -> Origin {
        let (p, degree) = (curve.p(), curve.field().degree() as u32);
        match curve.model() {
            Model::Weierstrass { a, b } if degree == 1 && *p > 3 => {
                if (self.element(p) * b * b - a.clone().square() * a).is_divisible(p) {
                    Origin::X962
                } else if p.significant_bits() <= 1024 && self.leads_to_brainpool(p, a, b) {
                    Origin::Brainpool
                } else if self.0.len() == *LENGTHS.start() {
                    Origin::Unrelated
                } else {
                    Origin::Unknown
                }
            }
            Model::Binary { b, .. } if self.expand(degree, degree) == *b => Origin::X962,
            _ => Origin::Unknown,
        }
    }
}

/// What a seed has to do with a curve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    X962,
    Brainpool,
    Unrelated,
    /// The seed may follow another rule: it is longer than those of the standards, or the curve has another form, or it
    /// may give the b of a binary curve in a normal basis, as NIST's seeds do.
    Unknown,
}

impl fmt::Display for Seed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|byte| write!(f, "{byte:02X}"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_seed_keeps_its_length_and_gives_the_published_hash() {
        assert_eq!(Seed::parse(&"ff:".repeat(20)).unwrap().plus(2).to_string(), "00".repeat(19) + "01");
        assert!([&"f".repeat(38), &"f".repeat(41), &"g".repeat(40)].iter().all(|text| Seed::parse(text).is_none()));
        // FIPS 186-4, D.1.2.1: the SEED and c of P-192.
        let p = (Integer::from(1) << 192) - (Integer::from(1) << 64) - 1;
        let c = Seed::parse("0x3045ae6f c8422f64 ed579528 d38120ea e12196d5").unwrap().element(&p);
        assert_eq!(format!("{c:x}"), "3099d2bbbfcb2538542dcd5fb078b6ef5f3d6fe2c745de65");
    }
}
