//! The standard curves of `vendor/curves.tsv`, by name or object identifier.

use super::{Recipe, quoted};
use crate::curve::{Curve, Form};
use crate::error::{Result, refuse};

pub const NORMAL_BASIS: &str = "the field is given in a normal basis; only polynomial bases are read";

const TABLE: &str = include_str!("../../vendor/curves.tsv");

/// Names that are in use for curves with different equations, and so name none.
struct Ambiguity {
    /// Any dotted object identifier is among them.
    names: &'static [&'static str],
    /// The exact name of each curve, and how to know it.
    meanings: [(&'static str, &'static str); 2],
}

const NUMS_OF_WINDOWS: &str = "a = 1, as in Windows and the later NUMS drafts";
const NUMS_OF_PAPER: &str = "a = -1, as in the first NUMS draft and std-curves";
const GOST_EXAMPLE: &str = "the standard's example, as in std-curves";
const GOST_SET: &str = "one of the sets for keys, which seacount curves lists";

const AMBIGUITIES: [Ambiguity; 9] = [
    Ambiguity {
        names: &["BN254"],
        meanings: [("alt_bn128", "Ethereum's y^2 = x^3 + 3"), ("Fp254BNb", "y^2 = x^3 + 2, as in std-curves")],
    },
    Ambiguity {
        names: &["Ed448"],
        meanings: [("edwards448", "RFC 8032's, with d = -39081"), ("E448", "birational to Curve448, as in std-curves")],
    },
    // A key that has only this identifier does not say which of the two its maker meant.
    Ambiguity {
        names: &["wtls7", "wap-wsg-idm-ecid-wtls7", "2.23.43.1.4.7"],
        meanings: [
            ("secp160r1", "the WAP specification's"),
            ("secp160r2", "OpenSSL's, also in the keys that it makes"),
        ],
    },
    Ambiguity { names: &["numsp256t1"], meanings: [("NUMS256E", NUMS_OF_WINDOWS), ("ed-256-mers", NUMS_OF_PAPER)] },
    Ambiguity { names: &["numsp384t1"], meanings: [("NUMS384E", NUMS_OF_WINDOWS), ("ed-384-mers", NUMS_OF_PAPER)] },
    Ambiguity { names: &["numsp512t1"], meanings: [("NUMS512E", NUMS_OF_WINDOWS), ("ed-512-mers", NUMS_OF_PAPER)] },
    Ambiguity {
        names: &["MNT4"],
        meanings: [("MNT4-298", "that of proof systems, beside MNT4-753"), ("mnt4/1", "of 240 bits, as in std-curves")],
    },
    Ambiguity {
        names: &["gost256"],
        meanings: [
            ("id-GostR3410-2001-TestParamSet", GOST_EXAMPLE),
            ("id-tc26-gost-3410-2012-256-paramSetA", GOST_SET),
        ],
    },
    Ambiguity {
        names: &["gost512"],
        meanings: [
            ("id-tc26-gost-3410-2012-512-paramSetTest", GOST_EXAMPLE),
            ("id-tc26-gost-3410-2012-512-paramSetA", GOST_SET),
        ],
    },
];

/// A row of the table.
pub struct NamedCurve {
    /// The usual name, and then its aliases.
    pub names: Vec<&'static str>,
    /// Dotted object identifiers.
    pub identifiers: Vec<&'static str>,
    pub form: Form,
    p: &'static str,
    a: &'static str,
    b_or_d: &'static str,
    modulus: Option<&'static str>,
}

impl NamedCurve {
    fn parse(line: &'static str) -> Option<Self> {
        let [names, identifiers, form, p, a, b_or_d, ref rest @ ..] = line.split('\t').collect::<Vec<_>>()[..] else {
            return None;
        };
        let form =
            [Form::Weierstrass, Form::Montgomery, Form::Edwards].into_iter().find(|known| known.name() == form)?;
        let list = |text: &'static str| text.split_terminator(',').collect();
        Some(Self {
            names: list(names),
            identifiers: list(identifiers),
            form,
            p,
            a,
            b_or_d,
            modulus: rest.first().copied(),
        })
    }

    pub fn curve(&self) -> Result<Curve> {
        let [p, a, last] = [self.p, self.a, self.b_or_d].map(|text| Some(text.to_owned()));
        let (b, d) = if self.form == Form::Edwards { (None, last) } else { (last, None) };
        let recipe = Recipe { form: Some(self.form), p, modulus: self.modulus.map(Into::into), ..Recipe::default() };
        // A long form has all its coefficients in the place of a.
        match self.a.contains(',') {
            true => Recipe { ainvs: Some(self.a.split(',').map(Into::into).collect()), ..recipe }.standard_curve(),
            false => Recipe { a, b, d, ..recipe }.standard_curve(),
        }
    }
}

pub fn standard_curves() -> impl Iterator<Item = NamedCurve> {
    TABLE.lines().filter_map(NamedCurve::parse)
}

/// A name without its case and punctuation: P-256, p256 and P_256 are one.
fn simplified(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The row with this name or dotted object identifier.
pub fn find(name: &str) -> Option<NamedCurve> {
    let wanted = simplified(name);
    standard_curves()
        .find(|row| row.identifiers.contains(&name) || row.names.iter().any(|known| simplified(known) == wanted))
}

fn ambiguity(name: &str) -> Option<&'static Ambiguity> {
    AMBIGUITIES.iter().find(|row| row.names.iter().any(|known| simplified(known) == simplified(name)))
}

/// Whether a name is that of a standard curve, or of several.
pub fn is_known(name: &str) -> bool {
    find(name).is_some() || ambiguity(name).is_some()
}

/// The curve with this name or dotted object identifier.
pub fn named_curve(name: &str) -> Result<Curve> {
    if let Some(row) = find(name) {
        return row.curve();
    }
    let wanted = simplified(name);
    if let Some(ambiguity) = ambiguity(name) {
        let [first, second] = ambiguity.meanings.map(|(exact, mark)| format!("{exact} ({mark})"));
        refuse!("{} is in use for more than one curve; give its exact name: {first} or {second}", quoted(name));
    }
    let is_normal_basis =
        ["8", "9", "14", "15"].iter().any(|last| name.strip_prefix("1.2.840.10045.3.0.") == Some(last));
    if is_normal_basis || wanted.starts_with("c2onb") {
        refuse!("{}: {NORMAL_BASIS}", quoted(name));
    }
    let digits: String = wanted.chars().skip_while(|c| !c.is_ascii_digit()).take_while(char::is_ascii_digit).collect();
    let stem: String = wanted.chars().take(2).collect();
    let is_near = |known: &&str| !stem.is_empty() && simplified(known).starts_with(&stem) && known.contains(&digits);
    let near: Vec<&str> = standard_curves().flat_map(|row| row.names).filter(is_near).take(6).collect();
    let hint = if near.is_empty() { String::new() } else { format!("; similar names are {}", near.join(", ")) };
    refuse!("no standard curve is named {}{hint}", quoted(name));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_leads_to_its_own_row() {
        assert_eq!(standard_curves().count(), TABLE.lines().count() - 1);
        for row in standard_curves() {
            assert_eq!(format!("{:#x}", row.curve().unwrap().p()), row.p);
            for name in row.names.iter().chain(&row.identifiers) {
                assert_eq!(find(&name.to_uppercase()).unwrap().names, row.names);
            }
        }
    }

    #[test]
    fn a_name_for_two_curves_is_refused_with_an_exact_name_for_each() {
        for Ambiguity { names, meanings: [(first, _), (second, _)] } in AMBIGUITIES {
            assert_ne!(named_curve(first).unwrap(), named_curve(second).unwrap());
            for name in names {
                let refusal = named_curve(&name.to_uppercase()).unwrap_err().to_string();
                assert!(refusal.contains(first) && refusal.contains(second), "{refusal}");
            }
        }
    }
}
