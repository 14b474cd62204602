//! Modular polynomials modulo a word-size prime, from q-expansions.
//!
//! Each function is g = S(x)/t with x = t^e, for a power series S with constant term 1. In the identity
//! Φ(g(t), g(t^ℓ)) = 0 the monomial X^a·Y^b starts at t^−(a + ℓb). Those exponents differ for a ≤ b, and Φ is
//! symmetric, so its coefficients can be read off one at a time.

use super::word::Multiplier;

#[derive(Clone, Copy)]
pub enum Function {
    J,
    Gamma2,
    Weber,
}

impl Function {
    /// The e above. X^a·Y^b occurs only when a + ℓb ≡ ℓ + 1 mod e.
    pub fn period(self) -> usize {
        match self {
            Self::J => 1,
            Self::Gamma2 => 3,
            Self::Weber => 24,
        }
    }

    fn series(self, len: usize, q: u64) -> Vec<u64> {
        let mut s = vec![0; len];
        s[0] = 1;
        match self {
            // Π (1 + x^n) over odd n.
            Self::Weber => {
                for n in (1..len).step_by(2) {
                    (n..len).rev().for_each(|i| s[i] = (s[i] + s[i - n]) % q);
                }
            }
            // E₄ / Π (1 − x^n)^8.
            Self::Gamma2 => {
                for n in 1..len {
                    (n..len).step_by(n).for_each(|i| s[i] = (s[i] + 240 * (n as u64).pow(3)) % q);
                }
                for n in (1..len).flat_map(|n| [n; 8]) {
                    for i in n..len {
                        let sum = s[i] + s[i - n];
                        s[i] = sum.min(sum.wrapping_sub(q));
                    }
                }
            }
            Self::J => {
                let root = Self::Gamma2.series(len, q);
                let by_root = Multiplier::new(&root, q);
                s = by_root.times(&by_root.times(&root));
            }
        }
        s
    }
}

/// S^0 … S^(ℓ+1) modulo q, for the highest level ℓ wanted.
pub struct Powers {
    e: usize,
    q: u64,
    powers: Vec<Vec<u64>>,
}

impl Powers {
    pub fn new(function: Function, l: usize, q: u64) -> Self {
        let e = function.period();
        let s = function.series(l * (l + 1) / e + 1, q);
        let one = (0..s.len()).map(|i| u64::from(i == 0)).collect();
        let by_s = Multiplier::new(&s, q);
        let powers = std::iter::successors(Some(one), |power: &Vec<u64>| Some(by_s.times(power))).take(l + 2).collect();
        Self { e, q, powers }
    }

    /// The coefficients of X^a·Y^b with a ≤ b ≤ ℓ that can occur, by b and then by a.
    pub fn modular_polynomial(&self, l: usize) -> Vec<u64> {
        let (e, q, s) = (self.e, u128::from(self.q), &self.powers);
        let len = l * (l + 1) / e + 1;
        let start = |a: usize, b: usize| (l * (l + 1) - a - l * b) / e;
        let exponents = |b: usize| (l * (l + 1 - b) % e..=l).step_by(e);
        let term = |a: usize, b: usize, n: usize| {
            let Some(n) = n.checked_sub(start(a, b)) else { return 0 };
            (0..=n / l).map(|k| u128::from(s[b][k]) * u128::from(s[a][n - l * k])).sum::<u128>() % q
        };
        let mut c = vec![vec![0; l + 1]; l + 1];
        // The expansion of the rows of Φ that are complete, starting from X^(ℓ+1) + Y^(ℓ+1).
        let mut total: Vec<u128> = (0..len).map(|n| term(l + 1, 0, n) + term(0, l + 1, n)).collect();
        for b in (0..=l).rev() {
            for a in exponents(b).filter(|&a| a <= b).collect::<Vec<_>>().into_iter().rev() {
                let pending = (b.saturating_sub(1)..=b).flat_map(|b| exponents(b).map(move |a| (a, b)));
                let known: u128 = pending.map(|(i, k)| c[k][i] * term(i, k, start(a, b))).sum();
                c[b][a] = (q - (total[start(a, b)] + known) % q) % q;
                c[a][b] = c[b][a];
            }
            let mut row = vec![0; len];
            for a in exponents(b) {
                row[start(a, b)..].iter_mut().zip(&s[a]).for_each(|(sum, &s)| *sum += c[b][a] * u128::from(s));
            }
            for (n, value) in row.into_iter().enumerate().filter(|&(_, value)| value != 0) {
                let value = value % q;
                total[n..].iter_mut().step_by(l).zip(&s[b]).for_each(|(sum, &s)| *sum += value * u128::from(s));
            }
        }
        assert!(total.iter().all(|sum| sum % q == 0), "the expansion of level {l} does not vanish");
        (0..=l)
            .flat_map(|b| exponents(b).filter(move |&a| a <= b).map(move |a| (a, b)))
            .map(|(a, b)| c[b][a] as u64)
            .collect()
    }
}
