//! Residues that will be factors many times, in bounded memory.

use std::collections::HashMap;
use std::hash::Hash;
use std::rc::Rc;

use super::{Factor, QuotientRing, Residue};
use crate::runtime::memory;

/// The bytes of a factor for each limb of its coefficients. A residue has about 11.
const FACTOR_BYTES: usize = 64;
/// A search for an eigenvalue has three stores, and they may take a quarter of the memory.
const SHARES: usize = 12;

enum Held {
    Ready(Rc<Factor>),
    /// A sixth of the size, for half a product at each use.
    Compact(Residue),
}

pub struct Store<'r, 'f, K> {
    ring: &'r QuotientRing<'f>,
    values: HashMap<K, Held>,
    /// How many are held as factors. Those are the first to come, which are the most used.
    room: usize,
}

impl<'r, 'f, K: Eq + Hash> Store<'r, 'f, K> {
    pub fn new(ring: &'r QuotientRing<'f>) -> Self {
        // Such a search stores four values for each multiple up to about √(2d), besides the first few.
        let (count, bytes) = (16 + 6 * ring.degree().isqrt(), ring.degree() * ring.field().width() * FACTOR_BYTES);
        Self { ring, values: HashMap::new(), room: memory::allowance(count * bytes, SHARES) / bytes }
    }

    pub fn get(&self, key: &K) -> Option<Rc<Factor>> {
        Some(match self.values.get(key)? {
            Held::Ready(factor) => factor.clone(),
            Held::Compact(residue) => Rc::new(self.ring.factor(residue)),
        })
    }

    pub fn insert(&mut self, key: K, residue: Residue) -> Rc<Factor> {
        let factor = Rc::new(self.ring.factor(&residue));
        let held = if self.values.len() < self.room { Held::Ready(factor.clone()) } else { Held::Compact(residue) };
        self.values.insert(key, held);
        factor
    }

    /// Holds a factor that is made already, whatever the room.
    pub fn share(&mut self, key: K, factor: &Rc<Factor>) {
        self.values.insert(key, Held::Ready(factor.clone()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::poly::testing::{fields, random_monic};
    use crate::runtime::Rng;

    #[test]
    fn values_beyond_the_room_come_back_the_same() {
        for field in fields(&[40, 200]) {
            let mut rng = Rng::new(3);
            let ring = QuotientRing::new(&random_monic(&field, 30, &mut rng));
            let (mut store, values) =
                (Store { room: 2, ..Store::new(&ring) }, [0; 4].map(|_| random_monic(&field, 29, &mut rng)));
            for (key, value) in values.iter().enumerate() {
                store.insert(key, ring.element(value));
            }
            assert!(matches!(store.values[&1], Held::Ready(_)) && matches!(store.values[&2], Held::Compact(_)));
            for (key, value) in values.iter().enumerate() {
                let product = ring.product(&store.get(&key).unwrap(), &store.get(&3).unwrap());
                assert_eq!(ring.lift(&product), (value * &values[3]).rem(ring.modulus()));
            }
        }
    }
}
