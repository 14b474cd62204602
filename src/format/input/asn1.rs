//! The curve in EC parameters, keys and certificates, in DER or PEM (SEC 1, RFC 5480, RFC 5915, RFC 8410).
//!
//! Only the parameters are ever taken out, so private material cannot reach a message.

use der::asn1::{AnyRef, ObjectIdentifier};
use der::{Decode, Reader, SliceReader, Tag, Tagged};

use super::draft::{Draft, Key};
use crate::error::{Error, Result, refuse};
use crate::format::parameters::PRIME_FIELD;

const EC_PUBLIC_KEY: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.2.1");
/// X25519, X448, Ed25519 and Ed448 are algorithms that name their curve.
const EDWARDS_ARC: &str = "1.3.101.";
/// Deeper than any key lies in a certificate.
const MAX_DEPTH: usize = 8;

/// DER starts with a SEQUENCE or an identifier, and soon has a byte that text does not.
pub fn looks_like_der(head: &[u8]) -> bool {
    matches!(
        head,
        [0x06, ..]
            | [0x30, 0x81..=0x84, ..]
            | [0x30, 1..=0x7f, 0x02 | 0x06, ..]
            | [0x30, 1..=0x7f, 0x30, _, 0x02 | 0x06, ..]
    )
}

fn children<'a>(value: &AnyRef<'a>) -> Vec<AnyRef<'a>> {
    let mut reader = SliceReader::new(value.value()).ok().filter(|_| value.tag().is_constructed());
    std::iter::from_fn(|| reader.as_mut().filter(|reader| !reader.is_finished())?.decode().ok()).take(1 << 10).collect()
}

fn identifier(value: &AnyRef) -> Option<ObjectIdentifier> {
    value.decode_as().ok()
}

fn number(value: &AnyRef) -> String {
    value.value().iter().fold(String::from("0x0"), |text, byte| text + &format!("{byte:02x}"))
}

fn named(identifier: ObjectIdentifier) -> Draft {
    let mut draft = Draft::default();
    draft.set(Key::Name, &identifier.to_string());
    draft
}

/// ECParameters: an identifier, or the version, field, curve, base point, order and cofactor.
fn parameters(value: &AnyRef) -> Option<Draft> {
    if let Some(identifier) = identifier(value) {
        return Some(named(identifier));
    }
    let parts = children(value);
    let [version, field, curve, _, order, rest @ ..] = &parts[..] else { return None };
    let (field, curve, mut draft) = (children(field), children(curve), Draft::default());
    let ([kind, p], [a, b, ..], Tag::Integer) = (&field[..], &curve[..], version.tag()) else { return None };
    if identifier(kind)? != PRIME_FIELD {
        draft.spoil("the curve is over a binary field; only prime fields are supported");
    }
    let values = [(Key::P, p), (Key::A, a), (Key::B, b), (Key::SubgroupOrder, order)];
    let cofactor = rest.first().filter(|value| value.tag() == Tag::Integer).map(|value| (Key::Cofactor, value));
    values.into_iter().chain(cofactor).for_each(|(key, value)| draft.set(key, &number(value)));
    Some(draft)
}

/// The curve of an AlgorithmIdentifier that stands in a key.
fn of_algorithm(value: &AnyRef) -> Option<Draft> {
    let parts = children(value);
    let algorithm = identifier(parts.first()?)?;
    if algorithm.to_string().starts_with(EDWARDS_ARC) {
        return Some(named(algorithm));
    }
    Some(parts.get(1).filter(|_| algorithm == EC_PUBLIC_KEY).and_then(parameters).unwrap_or_else(|| {
        let mut draft = Draft::default();
        draft.spoil(format!("the key is encrypted or is not an elliptic-curve key (its algorithm is {algorithm})"));
        draft
    }))
}

fn find(value: &AnyRef, depth: usize) -> Option<Draft> {
    let parts = children(value);
    let tags: Vec<Tag> = parts.iter().map(Tagged::tag).collect();
    let found = match tags[..] {
        // A public or encrypted key, a PKCS #8 private key, and a SEC 1 private key.
        [Tag::Sequence, Tag::BitString | Tag::OctetString] => of_algorithm(&parts[0]),
        [Tag::Integer, Tag::Sequence, Tag::OctetString, ..] => of_algorithm(&parts[1]),
        [Tag::Integer, Tag::OctetString, Tag::ContextSpecific { .. }, ..] => {
            children(&parts[2]).first().and_then(parameters)
        }
        _ => None,
    };
    found.or_else(|| parts.iter().filter(|_| depth < MAX_DEPTH).find_map(|part| find(part, depth + 1)))
}

pub fn from_der(bytes: &[u8]) -> Result<Draft> {
    let decode = || AnyRef::decode(&mut SliceReader::new(bytes)?);
    let value =
        decode().map_err(|error| Error::Input(format!("the DER is cut short or malformed: {}", error.kind())))?;
    parameters(&value)
        .or_else(|| find(&value, 0))
        .ok_or_else(|| Error::Input("the DER holds no elliptic-curve parameters".into()))
}

/// The curves of the PEM blocks in a text. Blocks in a row on one curve, as in a key file, count once.
pub fn from_pem(text: &str) -> Result<Vec<Draft>> {
    let (mut drafts, upper, mut position) = (Vec::<Draft>::new(), text.to_ascii_uppercase(), 0);
    while let Some(start) = upper[position..].find("-----BEGIN").map(|offset| position + offset + "-----BEGIN".len()) {
        let body_start = upper[start..].find("-----").map(|offset| start + offset + 5);
        let Some((from, to)) = body_start.and_then(|from| Some((from, from + upper[from..].find("-----END")?))) else {
            refuse!("the PEM block is cut short: it has no END line");
        };
        if upper[start..to].contains("ENCRYPTED") {
            refuse!("the key is encrypted; give its public half, as `openssl pkey -pubout` writes it");
        }
        // The decoder takes only the strict layout, which mail and editors do not keep.
        let digits: Vec<u8> =
            text[from..to].replace("\\n", "").bytes().filter(|byte| !byte.is_ascii_whitespace()).collect();
        let strict =
            [b"-----BEGIN X-----\n", &digits.chunks(64).collect::<Vec<_>>().join(&b'\n')[..], b"\n-----END X-----\n"]
                .concat();
        let Ok((_, bytes)) = pem_rfc7468::decode_vec(&strict) else {
            refuse!("the PEM block is cut short or is not valid Base64")
        };
        let draft = from_der(&bytes)?;
        if drafts.last() != Some(&draft) {
            drafts.push(draft);
        }
        position = to;
    }
    Ok(drafts)
}
