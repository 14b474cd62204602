//! Many sums of points with one inversion, for baby and giant steps.
//!
//! The chord through P and Q has the slope λ = (y_Q − y_P)/(x_Q − x_P), and P + Q has the abscissa λ² − x_P − x_Q.
//! The rare pairs that have no chord go through [`Group::add`].

use smallvec::smallvec;

use super::{Affine, Group, Point};
use crate::field::{Arithmetic, InverseBatch, invert_all};

/// The key of the point at infinity. That of any other point is the key of its abscissa.
pub const INFINITY_KEY: u64 = u64::MAX;

/// The key of a sum whose chord has this rise, up to sign, and whose two abscissas have this total.
#[inline(always)]
fn key_along<F: Arithmetic>(f: F, rise: F::Element, inverse_run: &F::Element, total: &F::Element) -> u64 {
    f.key(f.sub(f.square(f.mul(rise, inverse_run)), total))
}

impl<E: Clone, F: Arithmetic<Element = E>> Group<F> {
    /// The two points, if they are finite and have different abscissas.
    #[inline(always)]
    fn chord<'p>(&self, [p, q]: [&'p Point<E>; 2]) -> Option<[&'p Affine<E>; 2]> {
        match (p, q) {
            (Some(p), Some(q)) if !self.f.equal(&p.x, &q.x) => Some([p, q]),
            _ => None,
        }
    }

    /// x_Q − x_P, or 1 if there is no chord.
    #[inline(always)]
    fn run(&self, pair: [&Point<E>; 2]) -> E {
        self.chord(pair).map_or_else(|| self.f.one(), |[p, q]| self.f.sub(&q.x, &p.x))
    }

    fn inverse_runs(&self, pairs: &[[&Point<E>; 2]]) -> Vec<E> {
        let mut runs: Vec<E> = pairs.iter().map(|&pair| self.run(pair)).collect();
        invert_all(self.f, &mut runs);
        runs
    }

    /// The sum, given the inverse of its run.
    #[inline(always)]
    fn sum(&self, pair: [&Point<E>; 2], inverse: &E) -> Point<E> {
        let f = self.f;
        let Some([p, q]) = self.chord(pair) else { return self.add(pair[0], pair[1]) };
        let slope = f.mul(f.sub(&q.y, &p.y), inverse);
        let x = f.sub(f.sub(f.square(&slope), &p.x), &q.x);
        Some(Affine { y: f.sub(f.mul(&slope, f.sub(&p.x, &x)), &p.y), x })
    }

    fn key(&self, point: &Point<E>) -> u64 {
        point.as_ref().map_or(INFINITY_KEY, |point| self.f.key(&point.x))
    }

    pub fn sums(&self, pairs: &[[&Point<E>; 2]]) -> Vec<Point<E>> {
        pairs.iter().zip(&self.inverse_runs(pairs)).map(|(&pair, inverse)| self.sum(pair, inverse)).collect()
    }

    pub fn keys_of_sums(&self, pairs: &[[&Point<E>; 2]]) -> Vec<u64> {
        let f = self.f;
        let key = |(&pair, inverse)| match self.chord(pair) {
            Some([p, q]) => key_along(f, f.sub(&q.y, &p.y), inverse, &f.add(&p.x, &q.x)),
            None => self.key(&self.add(pair[0], pair[1])),
        };
        pairs.iter().zip(&self.inverse_runs(pairs)).map(key).collect()
    }

    /// For w offsets D₁ … D_w, writes the 2w + 1 keys of C − D_w, …, C − D₁, C, C + D₁, …, C + D_w, and returns
    /// C + `stride`. The chords to D and to −D have the same run.
    pub fn keys_around(
        &self,
        centre: &Point<E>,
        offsets: &[Point<E>],
        stride: &Point<E>,
        keys: &mut [u64],
    ) -> Point<E> {
        let (f, w) = (self.f, offsets.len());
        let mut inverses: InverseBatch<E> = smallvec![f.one(); w + 1];
        let mut without_chord = Vec::new();
        for (i, (run, offset)) in inverses.iter_mut().zip(offsets).enumerate() {
            match self.chord([centre, offset]) {
                Some([c, d]) => *run = f.sub(&d.x, &c.x),
                None => without_chord.push(i),
            }
        }
        inverses[w] = self.run([centre, stride]);
        invert_all(f, &mut inverses);
        // The sums without a chord are put right afterwards, which keeps calls out of this loop.
        if let Some(c) = centre.clone() {
            let (below, above) = keys.split_at_mut(w);
            let places = below.iter_mut().rev().zip(&mut above[1..]);
            for ((below, above), (offset, inverse)) in places.zip(offsets.iter().zip(&inverses)) {
                let Some(d) = offset else { continue };
                let total = f.add(&c.x, &d.x);
                *below = key_along(f, f.add(&d.y, &c.y), inverse, &total);
                *above = key_along(f, f.sub(&d.y, &c.y), inverse, &total);
            }
        }
        keys[w] = self.key(centre);
        for i in without_chord {
            keys[w - 1 - i] = self.key(&self.add(centre, &self.negate(&offsets[i])));
            keys[w + 1 + i] = self.key(&self.add(centre, &offsets[i]));
        }
        self.sum([centre, stride], &inverses[w])
    }
}
