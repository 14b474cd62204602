//! The labels of a curve's parameters.

use crate::format::element::letter_of;

/// The parameters that an input can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    P,
    /// The polynomial of an extension field.
    Modulus,
    /// The degree of the field over F_p. No label gives it, since the word has other uses.
    Degree,
    A,
    B,
    /// The c of x² + y² = c²(1 + d·x²y²).
    C,
    D,
    /// a₁, a₂, a₃, a₄ and a₆, by place.
    Long(usize),
    Order,
    /// The order of a base point.
    SubgroupOrder,
    /// Either of those two.
    N,
    /// The order of a base point, or the prime if there is no p.
    Q,
    Cofactor,
    Trace,
    TwistOrder,
    J,
    Gx,
    Gy,
    /// The base point as a pair, or in the bytes of SEC 1.
    Generator,
    /// The seed of X9.62 or Brainpool, in hex.
    Seed,
    Form,
    Name,
}

impl Key {
    /// The key that a label stands for, in any letter case and with any remark in brackets.
    pub fn from_label(label: &str) -> Option<Self> {
        // RFC 7748 writes the base point so.
        match label {
            "X(P)" | "U(P)" => return Some(Self::Gx),
            "Y(P)" | "V(P)" => return Some(Self::Gy),
            _ => {}
        }
        let label = if label.eq_ignore_ascii_case("#E") || label.to_ascii_uppercase().starts_with("#E(") {
            "order"
        } else {
            label.split(['(', '[']).next()?
        };
        let word: String =
            label.chars().take(64).filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect();
        let word = ["let", "coefficient", "coeff", "curve", "the"]
            .iter()
            .fold(&word[..], |word, noise| word.strip_prefix(noise).filter(|rest| !rest.is_empty()).unwrap_or(word));
        Some(match word {
            "p" | "mod" | "prime" | "modulus" | "primep" | "fieldprime" | "primemodulus" | "primemodulusp"
            | "fieldp" | "characteristic" => Self::P,
            "irreduciblepolynomial" | "reductionpolynomial" | "fieldpolynomial" => Self::Modulus,
            "a" | "acoeff" => Self::A,
            "b" | "bcoeff" => Self::B,
            "c" => Self::C,
            "d" => Self::D,
            "order" | "cardinality" | "grouporder" | "points" => Self::Order,
            "r" | "ordern" | "orderr" | "subgrouporder" | "generatororder" => Self::SubgroupOrder,
            "n" => Self::N,
            "q" => Self::Q,
            "twistorder" => Self::TwistOrder,
            "gx" | "xg" | "generatorx" | "basepointx" => Self::Gx,
            "gy" | "yg" | "generatory" | "basepointy" => Self::Gy,
            "g" | "generator" | "basepoint" | "basepointg" => Self::Generator,
            "j" | "jinvariant" => Self::J,
            "h" | "cofactor" | "cofactorh" => Self::Cofactor,
            "trace" => Self::Trace,
            "seed" => Self::Seed,
            "form" | "model" => Self::Form,
            "name" | "curve" | "id" | "crv" | "asn1oid" | "nistcurve" | "namedcurve" | "oid" => Self::Name,
            _ => Self::Long(["a1", "a2", "a3", "a4", "a6"].iter().position(|known| *known == word)?),
        })
    }

    /// This key of a label, now that its value is known: a modulus is the prime, unless it is a polynomial.
    pub fn given(self, label: &str, value: &str) -> Self {
        let is_polynomial =
            self == Self::P && label.trim().eq_ignore_ascii_case("modulus") && letter_of(value).is_some();
        if is_polynomial { Self::Modulus } else { self }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::P => "p",
            Self::Modulus => "the modulus",
            Self::A => "a",
            Self::B => "b",
            Self::C => "c",
            Self::D => "d",
            Self::Long(place) => ["a1", "a2", "a3", "a4", "a6"][place],
            Self::Order | Self::SubgroupOrder | Self::N | Self::Q => "the order",
            Self::TwistOrder => "the twist's order",
            Self::Gx | Self::Gy | Self::Generator => "the generator",
            Self::Degree => "the degree",
            Self::J => "j",
            Self::Cofactor => "the cofactor",
            Self::Trace => "the trace",
            Self::Seed => "the seed",
            Self::Form => "the form",
            Self::Name => "the name",
        }
    }

    /// Whether the curve itself depends on it.
    pub fn is_defining(self) -> bool {
        self < Self::Order
    }

    /// Whether it is a number that the curve can be checked against.
    pub fn is_claim(self) -> bool {
        (Self::Order..Self::Generator).contains(&self)
    }

    pub fn is_coefficient(self) -> bool {
        (Self::A..Self::Order).contains(&self)
    }

    /// Whether it is an element of the field.
    pub fn is_element(self) -> bool {
        self.is_coefficient() || (Self::J..Self::Generator).contains(&self)
    }

    /// Whether its value may be a text that speaks of the field.
    pub fn may_hint(self) -> bool {
        matches!(self, Self::Q | Self::Form | Self::Name)
    }

    pub fn is_number(self) -> bool {
        self.is_defining() || self.is_claim()
    }
}
