//! The modular functions, and which monomials their modular polynomials contain.

use crate::field::cubic::Extended;

/// A modular function g. Its power u = g^e determines j.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Invariant {
    /// The j-invariant, for every level.
    #[serde(rename = "j")]
    Classical,
    /// γ₂, the cube root of j, for every level but 3.
    Gamma2,
    /// Weber's f, with j = (f²⁴ − 16)³/f²⁴, for levels from 5 on.
    Weber,
}

impl Invariant {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Classical => "j",
            Self::Gamma2 => "gamma2",
            Self::Weber => "weber",
        }
    }

    /// The exponent e.
    pub(crate) fn period(self) -> usize {
        match self {
            Self::Classical => 1,
            Self::Gamma2 => 3,
            Self::Weber => 24,
        }
    }

    /// j and its first two derivatives with respect to log u, unless u = 0 is a pole.
    pub(crate) fn j_and_derivatives<'f>(self, u: &Extended<'f>) -> Option<[Extended<'f>; 3]> {
        if self != Self::Weber {
            return Some([u.clone(), u.clone(), u.clone()]);
        }
        let (square, linear, pole) = (u.square(), u * 48, u.inverse()? * 4096);
        Some([&square - &linear + 768 - &pole, &square * 2 - &linear + &pole, square * 4 - linear - pole])
    }
}

/// A modular polynomial Φ = Σ c_ab·X^a·Y^b of prime level ℓ. It is symmetric, X^(ℓ+1) + Y^(ℓ+1) are its only
/// terms with an exponent above ℓ, and c_ab = 0 unless a + ℓb ≡ ℓ + 1 mod e.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    pub invariant: Invariant,
    pub level: usize,
}

impl Shape {
    pub fn period(self) -> usize {
        self.invariant.period()
    }

    /// The least exponent a that can go with b. The others follow in steps of e.
    pub fn first_exponent(self, b: usize) -> usize {
        self.level * (self.level + 1 - b) % self.period()
    }

    /// The most exponents a that go with any b.
    pub fn row_len(self) -> usize {
        (self.level + 1) / self.period() + 1
    }

    /// The pairs (a, b) with a ≤ b ≤ ℓ that can occur, by b and then by a.
    pub fn triangle(self) -> impl Iterator<Item = (usize, usize)> {
        (0..=self.level).flat_map(move |b| (self.first_exponent(b)..=b).step_by(self.period()).map(move |a| (a, b)))
    }

    /// ρ = −ℓ mod e. For a root g̃ of Φ(g, Y), the value z = g̃·g^ρ is rational over F_p(u) when the isogeny is.
    pub fn rho(self) -> usize {
        self.level.next_multiple_of(self.period()) - self.level
    }

    /// The power of u that goes with the first exponent of row b in the polynomial of those z.
    pub fn first_power(self, b: usize) -> usize {
        (self.first_exponent(b) + self.rho() * (self.level + 1 - b)) / self.period()
    }

    /// How many powers of u, from u^0 on, that polynomial and its roots involve.
    pub fn powers_needed(self) -> usize {
        (self.level + 2).max(self.period())
    }

    /// A bound on log₂ of the coefficients. It is proved for j (Bröker and Sutherland) and observed for the
    /// others, which is why every CRT is checked against spare bits.
    pub fn height_bits(self) -> f64 {
        let l = self.level as f64;
        let (leading, linear) = match self.invariant {
            Invariant::Classical => (6.0, 18.0),
            Invariant::Gamma2 => (2.0, 8.0),
            Invariant::Weber => (1.0 / 12.0, 0.2),
        };
        (leading * l * l.ln() + linear * l) / std::f64::consts::LN_2
    }
}
