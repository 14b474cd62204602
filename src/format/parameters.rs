//! Explicit EC parameters in DER and PEM, as SEC 1 (section C.2) defines them and OpenSSL reads them.

use der::asn1::{Any, BitString, ObjectIdentifier, OctetString, Uint};
use der::{Encode, Tag};
use rug::Integer;
use rug::integer::Order;

use crate::curve::{Curve, Model, Seed};
use crate::error::{Error, Result, refuse};
use crate::field::FiniteField;

pub const PRIME_FIELD: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.1.1");
pub const BINARY_FIELD: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.1.2");
pub const TRINOMIAL_BASIS: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.1.2.3.2");
pub const PENTANOMIAL_BASIS: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.1.2.3.3");

/// The exponents of the modulus but the first and the last, ascending.
fn middle_exponents(field: &FiniteField) -> Vec<usize> {
    (1..field.degree()).filter(|&k| field.modulus().is_some_and(|modulus| modulus[k] != 0)).collect()
}

impl FiniteField {
    /// Refuses a field that PEM and DER cannot describe: any extension but a binary one by a trinomial or a pentanomial.
    pub fn check_encodable(&self) -> Result<()> {
        if self.degree() > 1 && (*self.p() != 2 || ![1, 3].contains(&middle_exponents(self).len())) {
            refuse!("PEM and DER hold only prime fields, and binary fields whose modulus has three or five terms");
        }
        Ok(())
    }
}

/// The curve y² = x³ + a·x + b, or y² + xy = x³ + a·x² + b if p = 2, with a base point of prime order.
pub struct Parameters<'a> {
    field: &'a FiniteField,
    coefficients: [Integer; 2],
    base_point: &'a [Integer; 2],
    prime: Integer,
    cofactor: &'a Integer,
    /// The seed from which X9.62 makes the coefficients.
    pub seed: Option<Seed>,
}

impl<'a> Parameters<'a> {
    /// The base point is on the short form, or that of the binary curves.
    pub fn new(
        curve: &'a Curve,
        order: &Integer,
        cofactor: &'a Integer,
        base_point: Option<&'a [Integer; 2]>,
    ) -> Result<Self> {
        let Some(base_point) = base_point else { refuse!("the curve has no affine point of prime order to write") };
        if *cofactor < 1 || !order.is_divisible(cofactor) {
            refuse!("the cofactor must be a positive divisor of the order");
        }
        let field = curve.plain_field();
        let coefficients = match curve.model() {
            Model::Binary { a, b } => [a.clone(), b.clone()],
            _ => {
                curve.field().check_encodable()?;
                let short = curve.short(&field);
                [short.a.to_integer(), short.b.to_integer()]
            }
        };
        Ok(Self {
            field: curve.field(),
            coefficients,
            base_point,
            prime: order.clone() / cofactor,
            cofactor,
            seed: None,
        })
    }

    fn encode(&self) -> der::Result<Vec<u8>> {
        let integer = |n: &Integer| Uint::new(&n.to_digits(Order::Msf))?.to_der();
        let sequence = |parts: &[Vec<u8>]| Any::new(Tag::Sequence, parts.concat())?.to_der();
        let octets = |bytes: Vec<u8>| OctetString::new(bytes)?.to_der();
        let element = |x: &Integer| {
            let mut bytes = vec![0u8; Integer::from(self.field.order() - 1).significant_digits::<u8>()];
            x.write_digits(&mut bytes, Order::Msf);
            bytes
        };
        let [a, b] = self.coefficients.each_ref().map(element);
        let small = |n: usize| integer(&n.into());
        let binary = |basis: ObjectIdentifier, exponents: Vec<u8>| {
            sequence(&[BINARY_FIELD.to_der()?, sequence(&[small(self.field.degree())?, basis.to_der()?, exponents])?])
        };
        let field = match middle_exponents(self.field)[..] {
            [k] => binary(TRINOMIAL_BASIS, small(k)?)?,
            [k1, k2, k3] => binary(PENTANOMIAL_BASIS, sequence(&[small(k1)?, small(k2)?, small(k3)?])?)?,
            _ => sequence(&[PRIME_FIELD.to_der()?, integer(self.field.p())?])?,
        };
        let seed = self.seed.as_ref().map(|seed| BitString::from_bytes(seed.bytes())?.to_der()).transpose()?;
        sequence(&[
            small(1)?,
            field,
            sequence(&[octets(a)?, octets(b)?, seed.unwrap_or_default()])?,
            octets([vec![4], element(&self.base_point[0]), element(&self.base_point[1])].concat())?,
            integer(&self.prime)?,
            integer(self.cofactor)?,
        ])
    }

    pub fn to_der(&self) -> Result<Vec<u8>> {
        self.field.check_encodable()?;
        self.encode().map_err(|error| Error::Internal(format!("cannot encode the parameters: {error}")))
    }

    pub fn to_pem(&self) -> Result<String> {
        pem_rfc7468::encode_string("EC PARAMETERS", pem_rfc7468::LineEnding::LF, &self.to_der()?)
            .map_err(|error| Error::Internal(format!("cannot encode the parameters: {error}")))
    }
}
