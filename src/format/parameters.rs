//! Explicit EC parameters in DER and PEM, as SEC 1 (section C.2) defines them and OpenSSL reads them.

use der::asn1::{Any, ObjectIdentifier, OctetString, Uint};
use der::{Encode, Tag};
use rug::Integer;
use rug::integer::Order;

use crate::error::{Error, Result};

pub const PRIME_FIELD: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.1.1");

/// The curve y² = x³ + a·x + b with a base point of prime order.
pub struct Parameters<'a> {
    pub p: &'a Integer,
    pub coefficients: [Integer; 2],
    pub base_point: &'a [Integer; 2],
    pub prime: Integer,
    pub cofactor: &'a Integer,
}

impl Parameters<'_> {
    fn encode(&self) -> der::Result<Vec<u8>> {
        let integer = |n: &Integer| Uint::new(&n.to_digits(Order::Msf))?.to_der();
        let sequence = |parts: &[Vec<u8>]| Any::new(Tag::Sequence, parts.concat())?.to_der();
        let octets = |bytes: Vec<u8>| OctetString::new(bytes)?.to_der();
        let element = |x: &Integer| {
            let mut bytes = vec![0u8; self.p.significant_digits::<u8>()];
            x.write_digits(&mut bytes, Order::Msf);
            bytes
        };
        let [a, b] = self.coefficients.each_ref().map(element);
        sequence(&[
            integer(&1.into())?,
            sequence(&[PRIME_FIELD.to_der()?, integer(self.p)?])?,
            sequence(&[octets(a)?, octets(b)?])?,
            octets([vec![4], element(&self.base_point[0]), element(&self.base_point[1])].concat())?,
            integer(&self.prime)?,
            integer(self.cofactor)?,
        ])
    }

    pub fn to_der(&self) -> Result<Vec<u8>> {
        self.encode().map_err(|error| Error::Internal(format!("cannot encode the parameters: {error}")))
    }

    pub fn to_pem(&self) -> Result<String> {
        pem_rfc7468::encode_string("EC PARAMETERS", pem_rfc7468::LineEnding::LF, &self.to_der()?)
            .map_err(|error| Error::Internal(format!("cannot encode the parameters: {error}")))
    }
}
