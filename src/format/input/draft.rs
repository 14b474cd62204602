//! The parameters of one curve as an input gives them, and what they say of its order.

use std::collections::BTreeMap;

use super::numeral::{Numeral, Radix};
use crate::audit::Claims;
use crate::curve::{Curve, Form};
use crate::error::{Error, Result, refuse};
use crate::format::element::letter_of;
use crate::format::{Recipe, named_curve, parse_integer, quoted};

/// The parameters that an input can give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Key {
    P,
    /// The polynomial of an extension field.
    Modulus,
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
    Gx,
    Gy,
    /// The base point as a pair, or in the bytes of SEC 1.
    Generator,
    /// The seed of X9.62 or Brainpool, in hex.
    Seed,
    /// The degree of the field over F_p.
    Degree,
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
        let word = ["coefficient", "coeff", "curve", "the"]
            .iter()
            .fold(&word[..], |word, noise| word.strip_prefix(noise).filter(|rest| !rest.is_empty()).unwrap_or(word));
        Some(match word {
            "p" | "prime" | "modulus" | "primep" | "fieldprime" | "primemodulus" | "primemodulusp" | "fieldp"
            | "characteristic" => Self::P,
            "irreduciblepolynomial" | "reductionpolynomial" | "fieldpolynomial" => Self::Modulus,
            "a" => Self::A,
            "b" => Self::B,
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
            "degree" | "extensiondegree" | "fielddegree" => Self::Degree,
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

    pub fn is_number(self) -> bool {
        self.is_defining() || self.is_claim()
    }
}

/// What the user has said about how to read an input.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// Numbers that have no mark are hex.
    pub hex: bool,
    /// The form of the curves that do not give their own.
    pub form: Option<Form>,
}

/// What the titles, labels and comments of a document hint at. A hint is never acted on, but it keeps a curve
/// from being read the other way without a word.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hints {
    pub hex: bool,
    montgomery: bool,
}

/// The start of a text in lower case, without white space or the `dropped` characters, to look for words in.
pub fn squeezed(text: &str, dropped: &str) -> String {
    let kept = text.chars().take(1 << 20).filter(|c| !c.is_whitespace() && !dropped.contains(*c));
    kept.flat_map(char::to_lowercase).collect()
}

impl Hints {
    pub fn of(text: &str) -> Self {
        let text = squeezed(text, "*\"");
        Self {
            hex: ["hex", "base16", "radix:16", "radix=16", "base:16"].iter().any(|word| text.contains(word))
                && !text.replace("hexadecimal", "").contains("decimal"),
            montgomery: text.contains("montgomery") || text.contains("+ax^2+") || text.contains("+au^2+u"),
        }
    }
}

fn is_one(text: &str) -> bool {
    parse_integer(text, "", None).is_ok_and(|value| value == 1)
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Draft {
    pub hints: Hints,
    /// Where a row of a table starts.
    pub line: Option<usize>,
    /// Whether the document prints hex with no mark, as far as its other curves show.
    pub has_bare_hex: bool,
    /// For each stated value that could not be read, the reason.
    pub unread: Vec<String>,
    values: BTreeMap<Key, String>,
    fault: Option<String>,
}

/// A curve, with what its input says about it.
#[derive(Clone, Debug)]
pub struct Stated {
    pub curve: Curve,
    pub claims: Claims,
    /// Which curve was taken, if the input gave a name that means two.
    pub note: Option<&'static str>,
}

impl Draft {
    pub fn named(name: &str) -> Self {
        Self { values: BTreeMap::from([(Key::Name, name.to_owned())]), ..Self::default() }
    }

    pub fn spoiled(fault: impl Into<String>) -> Self {
        Self { fault: Some(fault.into()), ..Self::default() }
    }

    /// Records a value. An empty one is none, and a second one for a defining key must be the same.
    pub fn set(&mut self, key: Key, value: &str) {
        let same = |known: &String| Numeral::parse(known) == Numeral::parse(value);
        match self.values.get(&key) {
            _ if value.trim().is_empty() => {}
            Some(known) if (key.is_defining() || key == Key::Form) && !same(known) => {
                self.spoil(format!("there are two values for {}", key.label()));
            }
            Some(_) => {}
            None => drop(self.values.insert(key, value.trim().to_owned())),
        }
    }

    pub fn set_long(&mut self, ainvs: &[impl AsRef<str>]) {
        match ainvs {
            [a, b] => [(Key::A, a), (Key::B, b)].into_iter().for_each(|(key, value)| self.set(key, value.as_ref())),
            [_, _, _, _, _] => {
                ainvs.iter().enumerate().for_each(|(place, value)| self.set(Key::Long(place), value.as_ref()))
            }
            _ => self.spoil(format!("a curve has two or five coefficients, not {}", ainvs.len())),
        }
    }

    /// Records the value of a label such as `type`, if it names a form.
    pub fn set_if_form(&mut self, label: &str, value: &str) {
        let kinds = ["type", "shape", "kind", "curve_type", "curvetype", "curve type"];
        let is_kind = kinds.iter().any(|kind| kind.eq_ignore_ascii_case(label));
        if is_kind && ["weierstrass", "montgomery", "edwards"].iter().any(|form| value.to_lowercase().contains(form)) {
            self.set(Key::Form, value);
        }
    }

    /// Notes a fault, which is reported when the draft is resolved.
    pub fn spoil(&mut self, fault: impl Into<String>) {
        self.fault.get_or_insert_with(|| fault.into());
    }

    pub fn get(&self, key: Key) -> Option<&str> {
        self.values.get(&key).map(String::as_str)
    }

    pub fn name(&self) -> Option<&str> {
        self.get(Key::Name)
    }

    pub fn is_empty(&self) -> bool {
        self.fault.is_none() && self.values.keys().all(|key| !key.is_defining() && *key != Key::Name)
    }

    pub fn shows_bare_hex(&self) -> bool {
        let letter = self.get(Key::Modulus).and_then(letter_of);
        let has_letters = |value: &str| value.bytes().any(|byte| byte.is_ascii_alphabetic()) && Some(value) != letter;
        self.values
            .iter()
            .any(|(key, value)| key.is_number() && has_letters(value) && Numeral::parse(value).shows_bare_hex())
    }

    fn form(&self, given: Option<Form>) -> Result<Option<Form>> {
        let Some(text) = self.get(Key::Form) else {
            let form = given.or((self.get(Key::D).is_some() && self.get(Key::B).is_none()).then_some(Form::Edwards));
            if form.is_none() && self.hints.montgomery && self.get(Key::A).is_some() {
                refuse!(
                    "the input speaks of Montgomery curves but gives no form; pass --form montgomery or --form weierstrass"
                );
            }
            return Ok(form);
        };
        let names = |form: &Form| text.to_lowercase().replace('ß', "ss").contains(form.name());
        let Some(form) = [Form::Weierstrass, Form::Montgomery, Form::Edwards].into_iter().find(names) else {
            refuse!("the form {} is not weierstrass, montgomery or edwards", quoted(text));
        };
        if let Some(given) = given.filter(|given| *given != form) {
            refuse!("the input gives the {} form, not {}", form.name(), given.name());
        }
        Ok(Some(form))
    }

    fn curve(&self, radix: &mut Radix, form: Option<Form>) -> Result<Curve> {
        // A key file may give a private d beside the name of its curve.
        if let Some(name) = self.name().filter(|_| self.values.keys().all(|key| !key.is_defining() || *key == Key::D)) {
            return named_curve(name);
        }
        let form = self.form(form)?;
        if self.get(Key::D).is_some() && form != Some(Form::Edwards) {
            refuse!("both b and d are given, or d with another form; d belongs to Edwards curves");
        }
        let p = self.get(Key::P).or(self.get(Key::Q)).map(|raw| radix.settle("p", &Numeral::parse(raw))).transpose()?;
        let modulus = self.get(Key::Modulus).map(|raw| radix.settle_modulus(raw)).transpose()?;
        let degree = self.get(Key::Degree).filter(|_| modulus.is_some()).map(str::to_owned);
        let mut value = |key: Key| self.get(key).map(|raw| radix.settle_element(key.label(), raw)).transpose();
        let (a, b, mut d) = (value(Key::A)?, value(Key::B)?, value(Key::D)?);
        // Elsewhere c is something else, such as the hash of a seed.
        if form == Some(Form::Edwards)
            && let Some(c) = value(Key::C)?.filter(|c| !is_one(c))
        {
            let may_be_logarithm = parse_integer(&c, "c", None).is_ok_and(|c| c == 2 || c == 3);
            if a.is_some() || may_be_logarithm && self.get(Key::Form).is_none() {
                refuse!(
                    "c may scale the curve, as in x^2 + y^2 = c^2(1 + d*x^2*y^2), or give its cofactor 2^c, as in \
                     RFC 8032; give the equation, or leave c out"
                );
            }
            d = d.map(|d| format!("({d})*({c})^4"));
        }
        let mut long = [const { None }; 5];
        for (place, coefficient) in long.iter_mut().enumerate() {
            *coefficient = value(Key::Long(place))?;
        }
        // In the long form a₁, a₂ and a₃ are often left out.
        if long.iter().any(Option::is_some)
            && let Some(place) = (3..5).find(|&place| long[place].is_none())
        {
            refuse!("the coefficient {} is missing", Key::Long(place).label());
        }
        let ainvs = long[4].is_some().then(|| long.into_iter().map(|a| a.unwrap_or_else(|| "0".into())).collect());
        Recipe { form, p, modulus, degree, a, b, d, ainvs, j: None }.standard_curve()
    }

    pub fn resolve(&self, reading: Reading) -> Result<Stated> {
        if let Some(fault) = &self.fault {
            return Err(Error::Input(fault.clone()));
        }
        if self.get(Key::Degree).is_some_and(|degree| !is_one(degree)) && self.get(Key::Modulus).is_none() {
            refuse!("a degree is given: {}", super::EXTENSION_FIELD);
        }
        let is_p_bare = || self.get(Key::P).is_some_and(|p| matches!(Numeral::parse(p), Numeral::Bare { .. }));
        let mut radix =
            Radix::new(reading.hex, self.has_bare_hex || self.shows_bare_hex() || self.hints.hex && is_p_bare());
        let curve = self.curve(&mut radix, reading.form)?;
        let mut claims = super::claims::read(self, &mut radix, curve.field());
        // A scaled curve is counted in other coordinates than its point has.
        if self.get(Key::D).is_some() && self.get(Key::C).is_some_and(|c| !is_one(c)) {
            claims.generator = None;
        }
        Ok(Stated { curve, claims, note: None })
    }
}
