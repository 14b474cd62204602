//! The first few curves of a volcano modulo one prime, which fix the directions of α and β.

use rug::Integer;

use super::order::{SuitableOrder, SuitablePrime};
use super::step::Stepper;
use super::velu;
use crate::field::Arithmetic;
use crate::field::word::{NarrowWord, WordField};
use crate::flint::limbs::rem_word;
use crate::flint::word;
use crate::integer::small::inverse_mod;

/// The values of Weber's f on a floor curve and on its parent, as residues.
#[derive(Clone, Copy, Default)]
pub struct Edge {
    pub child: u64,
    pub parent: u64,
}

/// An edge and its images under α and under β^±1, in no particular order.
#[derive(Clone, Copy, Default)]
pub struct Start {
    pub origin: Edge,
    pub alpha: Edge,
    pub beta: [Edge; 2],
}

/// One of the two f with (f²⁴ − 16)³ = j·f²⁴. Since p ≡ 11 mod 12, the 24th powers are the squares.
fn weber(f: NarrowWord, j: u64) -> Option<u64> {
    let p = f.prime(0);
    let cubic = [f.int(-4096), f.sub(f.int(768), j), f.int(-48), f.one()].map(|c| f.residue(c, 0));
    let squares: Vec<u64> =
        word::roots(&cubic, p).into_iter().map(|u| f.word(u)).filter(|&u| f.pow(u, p / 2) == f.one()).collect();
    let [u] = squares[..] else { return None };
    Some(f.pow(u, inverse_mod(24, p / 2)))
}

fn j_invariant(f: NarrowWord, weber: u64) -> u64 {
    let u = f.pow(weber, 24);
    f.div(f.pow(f.sub(u, f.int(16)), 3), u)
}

/// Goes down one level for each prime of the conductor. Equal primes stand together, and never step back.
fn descend(f: NarrowWord, top: u64, conductor: &[usize]) -> Option<u64> {
    let (mut previous, mut current) = (top, top);
    for (i, &q) in conductor.iter().enumerate() {
        let mut poly = Stepper::new(f, q).residues_at(current);
        if i > 0 && conductor[i - 1] == q {
            (1..poly.len()).rev().for_each(|k| poly[k - 1] = f.add(poly[k - 1], f.mul(poly[k], previous)));
            poly.remove(0);
        }
        (previous, current) = (current, f.word(word::one_root(&poly, f.prime(0))?));
    }
    Some(current)
}

impl Start {
    /// Nothing if the prime is one of the very few at which some value vanishes by chance.
    pub fn find(order: &SuitableOrder, hilbert: &[Integer], prime: SuitablePrime) -> Option<Self> {
        let (f, p) = (NarrowWord::new(prime.p), prime.p);
        let reduce =
            |c: &Integer| if c.is_negative() { (p - rem_word(c.as_limbs(), p)) % p } else { rem_word(c.as_limbs(), p) };
        let j = f.word(word::one_root(&hilbert.iter().map(reduce).collect::<Vec<_>>(), p)?);
        let parent = descend(f, weber(f, j)?, &order.conductor)?;
        let child = weber(f, velu::neighbour(f, prime, order.level, j_invariant(f, parent))?)?;
        let images = |norm: usize| -> Option<[Edge; 2]> {
            let stepper = Stepper::new(f, norm);
            let neighbours = |x: u64| <[u64; 2]>::try_from(word::roots(&stepper.residues_at(x), p)).ok();
            let (children, mut parents) = (neighbours(child)?, neighbours(parent)?);
            let above = velu::neighbour(f, prime, order.level, j_invariant(f, f.word(children[0])))?;
            let first = parents.iter().position(|&parent| j_invariant(f, f.word(parent)) == above)?;
            parents.swap(0, first);
            Some([0, 1].map(|i| Edge { child: children[i], parent: parents[i] }))
        };
        let origin = Edge { child: f.residue(child, 0), parent: f.residue(parent, 0) };
        Some(Self { origin, alpha: images(order.norms[0])?[0], beta: images(order.norms[1])? })
    }
}
