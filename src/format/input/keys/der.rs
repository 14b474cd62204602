//! Parameters, keys, certificates and PKCS #7 chains in DER (SEC 1; RFCs 5480, 5915, 8410 and 9215).

use der::asn1::{AnyRef, ObjectIdentifier};
use der::{Decode, Reader, SliceReader, Tag, Tagged};

use super::Keys;
use crate::error::{Error, Result};
use crate::format::input::draft::Draft;
use crate::format::input::key::Key;
use crate::format::names::NORMAL_BASIS;
use crate::format::parameters::{BINARY_FIELD, PENTANOMIAL_BASIS, PRIME_FIELD, TRINOMIAL_BASIS};

/// id-ecPublicKey, id-ecDH, id-ecMQV and SM2, whose parameters are the curve.
const ELLIPTIC: [&str; 4] = ["1.2.840.10045.2.1", "1.3.132.1.12", "1.3.132.1.13", "1.2.156.10197.1.301"];
/// GOST R 34.10 of 2001 and 2012, whose parameters begin with the curve.
const GOST: [&str; 4] = ["1.2.643.2.2.19", "1.2.643.2.2.98", "1.2.643.7.1.1.1.1", "1.2.643.7.1.1.1.2"];
/// X25519, X448, Ed25519 and Ed448, which name their curves.
const NAMING: [&str; 4] = ["1.3.101.110", "1.3.101.111", "1.3.101.112", "1.3.101.113"];
/// Deeper than any key lies in a chain.
const MAX_DEPTH: usize = 8;
/// Down to the certificates of a chain, what cannot be decoded may hide a key.
const STRICT_DEPTH: usize = 3;

/// DER starts with a SEQUENCE or an identifier, and soon has a byte that text does not.
pub fn looks_like_der(head: &[u8]) -> bool {
    matches!(
        head,
        [0x06, ..]
            | [0x30, 0x80..=0x84, ..]
            | [0x30, 1..=0x7f, 0x02 | 0x06, ..]
            | [0x30, 1..=0x7f, 0x30, _, 0x02 | 0x06, ..]
    )
}

fn malformed(error: der::Error) -> Error {
    Error::Input(format!("the DER is cut short or malformed: {}", error.kind()))
}

fn children<'a>(value: &AnyRef<'a>) -> der::Result<Vec<AnyRef<'a>>> {
    let (mut reader, mut children) = (SliceReader::new(value.value())?, Vec::new());
    while value.tag().is_constructed() && !reader.is_finished() {
        children.push(reader.decode()?);
    }
    Ok(children)
}

fn identifier(value: &AnyRef) -> Option<String> {
    value.decode_as::<ObjectIdentifier>().ok().map(|identifier| identifier.to_string())
}

fn hex(value: &AnyRef) -> String {
    value.value().iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The polynomial of a binary field, from its degree, the kind of its basis, and the exponents between.
fn binary_modulus(field: &AnyRef) -> Result<String, &'static str> {
    const MALFORMED: &str = "the DER of a binary field is malformed";
    let [degree, basis, middle] = children(field).ok().and_then(|parts| parts.try_into().ok()).ok_or(MALFORMED)?;
    let exponents = match basis.decode_as::<ObjectIdentifier>().map_err(|_| MALFORMED)? {
        TRINOMIAL_BASIS => vec![middle],
        PENTANOMIAL_BASIS => children(&middle).ok().filter(|exponents| exponents.len() == 3).ok_or(MALFORMED)?,
        _ => return Err(NORMAL_BASIS),
    };
    let term = |exponent: &AnyRef| exponent.decode_as::<u32>().map(|k| format!("z^{k}+")).map_err(|_| MALFORMED);
    Ok(exponents.iter().chain([&degree]).map(term).collect::<Result<String, _>>()? + "1")
}

/// ECParameters: an identifier, or the version, field, curve, base point, order and cofactor.
fn parameters(value: &AnyRef) -> Option<Draft> {
    if let Some(identifier) = identifier(value) {
        return Some(Draft::named(&identifier));
    }
    let parts = children(value).ok()?;
    let [version, field, curve, base, order, rest @ ..] = &parts[..] else { return None };
    let (field, curve, mut draft) = (children(field).ok()?, children(curve).ok()?, Draft::default());
    let ([kind, p], [a, b, seed @ ..], Tag::Integer) = (&field[..], &curve[..], version.tag()) else { return None };
    match kind.decode_as::<ObjectIdentifier>().ok()? {
        PRIME_FIELD => draft.set(Key::P, &format!("0x0{}", hex(p))),
        BINARY_FIELD => match binary_modulus(p) {
            Ok(modulus) => {
                [(Key::P, "2"), (Key::Modulus, &modulus)].into_iter().for_each(|(key, value)| draft.set(key, value))
            }
            Err(cause) => draft.spoil(cause),
        },
        _ => draft.spoil("the field is neither prime nor binary"),
    }
    let values = [(Key::A, a), (Key::B, b), (Key::SubgroupOrder, order)];
    let cofactor = rest.first().filter(|value| value.tag() == Tag::Integer).map(|value| (Key::Cofactor, value));
    for (key, value) in values.into_iter().chain(cofactor) {
        draft.set(key, &format!("0x0{}", hex(value)));
    }
    draft.set(Key::Generator, &hex(base));
    // A bit string begins with the number of its unused bits.
    if let Some(seed) = seed.first().filter(|seed| seed.tag() == Tag::BitString) {
        draft.set(Key::Seed, &hex(seed).strip_prefix("00").map(|digits| format!("0x{digits}")).unwrap_or_default());
    }
    Some(draft)
}

/// Takes in the AlgorithmIdentifier of a key, if that is what the value is.
fn read_algorithm(value: &AnyRef, keys: &mut Keys) -> Option<()> {
    let parts = children(value).ok()?;
    let algorithm = identifier(parts.first()?)?;
    let curve = match &algorithm[..] {
        name if NAMING.contains(&name) => Some(Draft::named(name)),
        name if ELLIPTIC.contains(&name) => parts.get(1).and_then(parameters),
        name if GOST.contains(&name) => parts.get(1).and_then(|set| parameters(children(set).ok()?.first()?)),
        _ => {
            keys.other.get_or_insert(algorithm);
            return Some(());
        }
    };
    keys.add(curve.unwrap_or_else(|| Draft::spoiled("an elliptic-curve key does not say which curve it is on")));
    Some(())
}

fn find_keys(value: &AnyRef, depth: usize, keys: &mut Keys) -> der::Result<()> {
    let parts = match children(value) {
        Err(_) if depth > STRICT_DEPTH => return Ok(()),
        parts => parts?,
    };
    let tags: Vec<Tag> = parts.iter().take(4).map(Tagged::tag).collect();
    let found = match tags[..] {
        // A public or encrypted key, a PKCS #8 private key, and a SEC 1 private key.
        [Tag::Sequence, Tag::BitString | Tag::OctetString] => read_algorithm(&parts[0], keys),
        [Tag::Integer, Tag::Sequence, Tag::OctetString, ..] => read_algorithm(&parts[1], keys),
        [Tag::Integer, Tag::OctetString, Tag::ContextSpecific { .. }, ..] => {
            children(&parts[2])?.first().and_then(parameters).map(|draft| keys.add(draft))
        }
        _ => None,
    };
    for part in parts.iter().filter(|_| found.is_none() && depth < MAX_DEPTH) {
        find_keys(part, depth + 1, keys)?;
    }
    Ok(())
}

/// Reads every value of a stream. Padding may follow the last.
pub fn read(bytes: &[u8], keys: &mut Keys) -> Result<()> {
    let end = bytes.iter().rposition(|byte| *byte != 0 && !byte.is_ascii_whitespace()).map_or(0, |last| last + 1);
    let mut reader = SliceReader::new(bytes).map_err(malformed)?;
    while (u32::from(reader.position()) as usize) < end {
        let value = AnyRef::decode(&mut reader).map_err(malformed)?;
        match parameters(&value) {
            Some(draft) => keys.add(draft),
            None => find_keys(&value, 0, keys).map_err(malformed)?,
        }
    }
    Ok(())
}
