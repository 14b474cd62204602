//! Inputs that the unit tests share.

use rug::Integer;

use super::Poly;
use crate::field::{Field, FiniteField};
use crate::kernel::lanes::VectorPath;
use crate::runtime::Rng;

/// A field of each size on each vector path, with seeded primes.
pub fn fields(sizes: &[u32]) -> Vec<Field> {
    let paths = VectorPath::available();
    let primes = sizes.iter().map(|&bits| Rng::new(bits.into()).prime(bits));
    primes.flat_map(|p| paths.iter().map(move |&path| Field::new(&p, path))).collect()
}

/// The field of a given prime on the fastest path.
pub fn field(p: &str) -> Field {
    Field::new(&p.parse().unwrap(), VectorPath::available()[0])
}

/// The field of a given prime and degree, with a seeded, dense modulus.
pub fn extension(p: &str, degree: usize, path: VectorPath) -> Field {
    let (p, mut rng): (Integer, _) = (p.parse().unwrap(), Rng::new(degree as u64));
    loop {
        let modulus = (0..degree).map(|_| rng.integer_below(&p)).chain([1.into()]);
        if let Ok(definition) = FiniteField::with_modulus(p.clone(), modulus) {
            return Field::of(&definition, path);
        }
    }
}

pub fn random_monic<'f>(field: &'f Field, degree: usize, rng: &mut Rng) -> Poly<'f> {
    Poly::new(field, (0..degree).map(|_| field.random(rng)).chain([field.one()]))
}
