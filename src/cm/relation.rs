//! Products of small prime ideals in an imaginary quadratic order of any size, and the search for a short one in a given
//! class (Bisson and Sutherland; Galbraith, Hess and Smart).
//!
//! The ideal of the form (a, b, c) is spanned by a and (b − √D)/2. A reduced form has a < √|D|, so if a has only
//! small prime factors, the class is a short product. Multiplying by a few small primes first gives another chance.

use rug::Integer;
use rug::ops::{DivRounding, NegAssign};

use super::cornacchia::descend;
use crate::integer::small::{inverse_mod, primes_from, sqrt_mod};
use crate::runtime::{Rng, Stop, Stopped};

/// The largest norm of a prime ideal. Isogenies of a higher degree would take longer than a longer search.
pub const MAX_NORM: u64 = 2000;
/// So many of the smallest primes are multiplied in, each at most so often either way.
const SHIFT_PRIMES: usize = 24;
const MAX_SHIFT: i32 = 2;
/// The time for trying one class, and the fewest classes tried.
const TRIAL_SECONDS: f64 = 1e-6;
const MIN_TRIALS: f64 = 5000.0;

/// The exponent of each prime of a [`FactorBase`]. A negative one stands for the conjugate prime.
pub type Word = Vec<i32>;

/// The ideal modulo which √D is `root`.
#[derive(Clone, Copy)]
pub struct PrimeIdeal {
    pub norm: u32,
    pub root: u32,
}

impl PrimeIdeal {
    /// This ideal, or for a negative sign its conjugate.
    pub fn signed(self, sign: i32) -> Self {
        if sign < 0 { Self { root: self.norm - self.root, ..self } } else { self }
    }
}

#[derive(Clone)]
struct Ideal {
    a: Integer,
    b: Integer,
    c: Integer,
}

impl Ideal {
    fn unit(discriminant: &Integer) -> Self {
        let b = Integer::from(discriminant.is_odd());
        Self { a: 1.into(), c: Integer::from(&b - discriminant) >> 2, b }
    }

    /// The same ideal with b + 2a·k.
    fn translate(&mut self, k: &Integer) {
        self.b += &self.a * k;
        self.c += &self.b * k;
        self.b += &self.a * k;
    }

    /// The product, less any rational factor.
    fn multiply(&mut self, PrimeIdeal { norm, root }: PrimeIdeal) {
        let [l, root, a, b] = [norm, root, self.a.mod_u(norm), self.b.mod_u(norm)].map(u64::from);
        if a == 0 && b != root {
            self.a.div_exact_u_mut(norm);
            self.c *= norm;
            return;
        }
        // b must become the root mod ℓ. If it is that already, c + b·k must become a multiple of ℓ.
        let (target, step) = if a == 0 { (l - u64::from(self.c.mod_u(norm)), b) } else { (root + l - b, 2 * a % l) };
        self.translate(&(target * inverse_mod(step, l) % l).into());
        self.a *= norm;
        self.c.div_exact_u_mut(norm);
    }

    /// An ideal of the same class with the least norm.
    fn reduce(&mut self) {
        loop {
            self.translate(&(Integer::from(&self.a - &self.b).div_floor(&self.a) >> 1));
            if self.a <= self.c {
                return;
            }
            std::mem::swap(&mut self.a, &mut self.c);
            self.b.neg_assign();
        }
    }
}

/// One ideal above each small odd prime that splits.
pub struct FactorBase {
    discriminant: Integer,
    pub primes: Vec<PrimeIdeal>,
    /// The product of their norms.
    product: Integer,
}

impl FactorBase {
    /// No norm divides `avoided`.
    pub fn new(discriminant: &Integer, avoided: &Integer) -> Self {
        let mut primes = Vec::new();
        for norm in primes_from(3).take_while(|&l| l < MAX_NORM).map(|l| l as u32) {
            let root = sqrt_mod(discriminant.mod_u(norm).into(), norm.into());
            if let Some(root) = root.filter(|&root| root != 0 && !avoided.is_divisible_u(norm)) {
                primes.push(PrimeIdeal { norm, root: root as u32 });
            }
        }
        Self { discriminant: discriminant.clone(), product: primes.iter().map(|prime| prime.norm).product(), primes }
    }

    /// Adds a prime of a larger norm. A word may start with it, but the search never brings it in.
    pub fn admit(&mut self, prime: PrimeIdeal) {
        self.primes.push(prime);
    }

    pub fn discriminant(&self) -> &Integer {
        &self.discriminant
    }

    pub fn empty_word(&self) -> Word {
        vec![0; self.primes.len()]
    }

    /// The factors of a word, each as often as it occurs.
    pub fn letters(&self, word: &Word) -> impl Iterator<Item = PrimeIdeal> {
        self.primes
            .iter()
            .zip(word)
            .flat_map(|(prime, &e)| std::iter::repeat_n(prime.signed(e), e.unsigned_abs() as usize))
    }

    /// The x and y of a generator (x + y√D)/2 of a principal word.
    pub fn generator(&self, word: &Word) -> Option<(Integer, Integer)> {
        let mut ideal = Ideal::unit(&self.discriminant);
        self.letters(word).for_each(|prime| ideal.multiply(prime));
        descend(&ideal.a, ideal.b.modulo(&Integer::from(&ideal.a << 1)), &self.discriminant)
    }

    /// The word of an ideal whose norm has no other primes.
    fn factor(&self, ideal: &Ideal) -> Option<Word> {
        // Such a norm divides a power of the product, unless an exponent is very high.
        if !Integer::from(&self.product % &ideal.a).pow_mod(&8.into(), &ideal.a).ok()?.is_zero() {
            return None;
        }
        let (mut word, mut rest) = (self.empty_word(), ideal.a.clone());
        for (exponent, prime) in word.iter_mut().zip(&self.primes) {
            while rest.is_divisible_u(prime.norm) {
                rest.div_exact_u_mut(prime.norm);
                *exponent += if ideal.b.mod_u(prime.norm) == prime.root { 1 } else { -1 };
            }
        }
        Some(word)
    }

    /// A word in the class of `word` that takes few `seconds`, which are infinite for one that is of no use. The search
    /// goes on until it has taken as long as the best word will, or `limit`. It counts its time and reads no clock, so
    /// the result is always the same.
    pub fn shorten(
        &self,
        word: &Word,
        seconds: impl Fn(&Word) -> f64,
        limit: f64,
        stop: &Stop,
    ) -> Result<Word, Stopped> {
        let mut class = Ideal::unit(&self.discriminant);
        for prime in self.letters(word) {
            class.multiply(prime);
            class.reduce();
        }
        let (mut best, mut least, mut rng) = (word.clone(), seconds(word), Rng::new(0));
        let (mut round, mut trials) = (0, 0.0);
        // Each round walks from the class itself, a little farther than the last, so that short words come first.
        while trials < MIN_TRIALS || trials * TRIAL_SECONDS < least.min(limit) {
            stop.check()?;
            let (mut ideal, mut shift) = (class.clone(), self.empty_word());
            let width = (2 + round / 4).min(SHIFT_PRIMES).min(self.primes.len());
            for _ in 0..=round {
                if let Some(mut found) = self.factor(&ideal) {
                    found.iter_mut().zip(&shift).for_each(|(exponent, shift)| *exponent -= shift);
                    let time = seconds(&found);
                    if time < least {
                        (best, least) = (found, time);
                    }
                }
                let (index, sign) = (rng.below(width as u64) as usize, 2 * rng.below(2) as i32 - 1);
                let sign = if (shift[index] + sign).abs() > MAX_SHIFT { -sign } else { sign };
                shift[index] += sign;
                ideal.multiply(self.primes[index].signed(sign));
                ideal.reduce();
            }
            round += 1;
            trials += round as f64;
        }
        Ok(best)
    }
}

#[cfg(test)]
mod tests {
    use rug::ops::Pow;

    use super::*;
    use crate::cm::QuadraticForm;

    #[test]
    fn a_shortened_word_stays_in_its_class() {
        for d in [-23, -3, -4, -420, -147_759, -4_000_039, -(1 << 40) - 3, -(1 << 58) - 12] {
            let (base, mut rng) = (FactorBase::new(&d.into(), &15.into()), Rng::new(1));
            let class = |word: &Word| {
                let mut class = QuadraticForm::identity(d);
                for PrimeIdeal { norm, root } in base.letters(word) {
                    let own = QuadraticForm::above(norm.into(), d, 1).unwrap();
                    let is_own = sqrt_mod(d.rem_euclid(norm.into()) as u64, norm.into()) == Some(root.into());
                    class = class.compose(if is_own { own } else { own.inverse() });
                }
                class
            };
            let length = |word: &Word| base.letters(word).count() as f64;
            let mut word = base.empty_word();
            word[..5].fill_with(|| rng.below(2000) as i32 - 1000);
            let short = base.shorten(&word, length, 0.0, &Stop::default()).unwrap();
            assert!(class(&short) == class(&word) && length(&short) < 40.0, "D = {d}");

            let unless_empty = |word: &Word| if length(word) == 0.0 { f64::INFINITY } else { length(word) };
            let relation = base.shorten(&base.empty_word(), unless_empty, 0.2, &Stop::default()).unwrap();
            let (x, y) = base.generator(&relation).unwrap();
            let norm: Integer = base.letters(&relation).map(|prime| prime.norm).product();
            assert!(class(&relation).is_identity() && y != 0 && x.pow(2) - y.pow(2) * d == norm * 4, "D = {d}");
        }
    }
}
