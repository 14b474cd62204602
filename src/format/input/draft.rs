//! The parameters of one curve as an input gives them, and what they say of its order.

use rug::Integer;

use super::hints::Hints;
use super::key::Key;
use super::numeral::{Numeral, Radix};
use crate::audit::Claims;
use crate::curve::{Curve, Form};
use crate::error::{Error, Result, refuse};
use crate::format::element::letter_of;
use crate::format::{Recipe, equation, named_curve, parse_integer, quoted};

/// What the user has said about how to read an input.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Reading {
    /// Numbers that have no mark are hex.
    pub hex: bool,
    /// The form of the curves that do not give their own.
    pub form: Option<Form>,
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
    /// Whether it comes from a script or from prose, so that the user should be told how that was read.
    pub is_interpreted: bool,
    /// The curve, if it has been made already.
    curve: Option<Box<Curve>>,
    /// In the order of their keys. They are so few that a list is searched sooner than a map.
    values: Vec<(Key, String)>,
    fault: Option<String>,
}

/// A curve, with what its input says about it.
#[derive(Clone, Debug)]
pub struct Stated {
    pub curve: Curve,
    pub claims: Claims,
    /// The field and the equation that were read, if the input is a script or prose.
    pub note: Option<String>,
}

impl Draft {
    pub fn named(name: &str) -> Self {
        Self { values: vec![(Key::Name, name.to_owned())], ..Self::default() }
    }

    pub fn of_curve(curve: Curve) -> Self {
        Self { curve: Some(curve.into()), ..Self::default() }
    }

    pub fn spoiled(fault: impl Into<String>) -> Self {
        Self { fault: Some(fault.into()), ..Self::default() }
    }

    /// Records a value. An empty one is none, and a second one for a defining key must be the same.
    pub fn set(&mut self, key: Key, value: &str) {
        let same = |known: &str| Numeral::parse(known) == Numeral::parse(value);
        match self.get(key) {
            _ if value.trim().is_empty() => {}
            Some(known) if (key.is_defining() || key == Key::Form) && !same(known) => {
                self.spoil(format!("there are two values for {}", key.label()));
            }
            Some(_) => {}
            None => {
                let place = self.values.partition_point(|(known, _)| *known < key);
                self.values.insert(place, (key, value.trim().to_owned()));
            }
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
        let names_form =
            |value: String| ["weierstrass", "montgomery", "edwards"].iter().any(|form| value.contains(form));
        if is_kind && names_form(value.to_lowercase()) {
            self.set(Key::Form, value);
        }
    }

    /// Records a labelled value under the key of its label. With no key, it is a hint.
    pub fn set_labelled(&mut self, key: Option<Key>, label: &str, value: &str) {
        match key {
            Some(key) => self.set(key.given(label, value), value),
            None => self.set_if_form(label, value),
        }
        if key.is_none_or(Key::may_hint) {
            self.hints.add_pair(None, label, value);
        } else if label.contains(['(', '[']) {
            self.hints.add_text(None, label);
        }
    }

    /// Takes what a record with no curve says of a field as hints.
    pub fn take_hints(&mut self, inner: &Self) {
        for (key, label) in [(Key::P, "field"), (Key::Modulus, "polynomial"), (Key::Degree, "degree"), (Key::N, "n")] {
            self.hints.add_pair(None, label, inner.get(key).unwrap_or_default());
        }
        self.hints.merge(&inner.hints);
    }

    /// Takes the field, the form and the hints of the record that this one lies in.
    pub fn inherit(&mut self, outer: &Self) {
        let may_have_own = self.get(Key::Q).is_some() && outer.get(Key::P).is_some();
        if self.get(Key::P).is_none() && (outer.has_coefficient() || may_have_own) {
            self.spoil("a curve within another record needs a p of its own here");
        }
        for key in [Key::P, Key::Modulus, Key::Degree, Key::Form] {
            if let (Some(value), None, true) = (outer.get(key), self.get(key), self.has_coefficient()) {
                self.set(key, value);
            }
        }
        self.hints.merge(&outer.hints);
        outer.fault.iter().for_each(|fault| self.spoil(fault));
    }

    /// Notes a fault, which is reported when the draft is resolved.
    pub fn spoil(&mut self, fault: impl Into<String>) {
        self.fault.get_or_insert_with(|| fault.into());
    }

    pub fn get(&self, key: Key) -> Option<&str> {
        self.values.iter().find(|(known, _)| *known == key).map(|(_, value)| &value[..])
    }

    fn keys(&self) -> impl Iterator<Item = &Key> {
        self.values.iter().map(|(key, _)| key)
    }

    pub fn name(&self) -> Option<&str> {
        self.get(Key::Name)
    }

    /// A c or a d may be something else, unless it stands beside p.
    pub fn has_coefficient(&self) -> bool {
        let is_sure = |key: &Key| key.is_coefficient() && *key != Key::C && *key != Key::D;
        self.keys().any(is_sure) || self.get(Key::D).is_some() && self.get(Key::P).is_some()
    }

    pub fn is_whole(&self) -> bool {
        self.has_coefficient() && self.get(Key::P).is_some()
    }

    pub fn is_empty(&self) -> bool {
        self.fault.is_none() && self.keys().all(|key| !key.is_defining() && *key != Key::Name)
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
            if let Some(other) = self.hints.form.filter(|_| form.is_none() && self.get(Key::A).is_some()) {
                refuse!(
                    "the input has {other:?}, a sign of another form, and gives none; pass --form montgomery or --form weierstrass"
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
        if let Some(name) = self.name().filter(|_| self.keys().all(|key| !key.is_defining() || *key == Key::D)) {
            return named_curve(name);
        }
        let form = self.form(form)?;
        if self.get(Key::D).is_some() && form != Some(Form::Edwards) {
            refuse!("both b and d are given, or d with another form; d belongs to Edwards curves");
        }
        let p = self.get(Key::P).or(self.get(Key::Q)).map(|raw| radix.settle("p", Numeral::parse(raw))).transpose()?;
        let modulus = self.get(Key::Modulus).map(|raw| radix.settle_modulus(raw)).transpose()?;
        let degree = self.get(Key::Degree).map(str::to_owned);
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
        let is_p_bare = || self.get(Key::P).is_some_and(|p| matches!(Numeral::parse(p), Numeral::Bare { .. }));
        let mut radix =
            Radix::new(reading.hex, self.has_bare_hex || self.shows_bare_hex() || self.hints.hex && is_p_bare());
        let curve = self.curve.as_deref().cloned().map_or_else(|| self.curve(&mut radix, reading.form), Ok)?;
        let mut claims = super::claims::read(self, &mut radix, curve.field());
        claims.unread.extend_from_slice(&self.unread);
        self.check_hints(&curve, &claims)?;
        // A scaled curve is counted in other coordinates than its point has.
        if self.get(Key::D).is_some() && self.get(Key::C).is_some_and(|c| !is_one(c)) {
            claims.generator = None;
        }
        let note = self.is_interpreted.then(|| format!("read as {}", equation::write(&curve)));
        Ok(Stated { curve, claims, note })
    }

    /// A small n or r may be the degree as well as an order, unless it has a cofactor or a generator.
    fn check_hints(&self, curve: &Curve, claims: &Claims) -> Result<()> {
        let (mut small, q) = (Hints::default(), curve.field().order());
        let is_beyond_hasse = |n: Integer| (n - q - 1u32).square() > q.clone() * 4u32;
        for (key, label) in [(Key::N, "n"), (Key::SubgroupOrder, "r")] {
            if let Some(n) = self.get(key).filter(|_| claims.cofactor.is_none() && claims.generator.is_none())
                && parse_integer(n, label, None).is_ok_and(is_beyond_hasse)
            {
                small.add_pair(None, label, n);
            }
        }
        self.hints.check(curve).and_then(|()| small.check(curve))
    }
}
