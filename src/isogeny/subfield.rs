//! From a supersingular curve over F_p² to one whose j-invariant lies in F_p, by 2-isogenies (Delfs and Galbraith).
//!
//! About √p of the p/12 vertices lie in F_p, so a search of the tree of walks meets one after about √p/6 of them.
//!
//! The curve y² = x·(x² + αx + β) has the kernel (0, 0), and the image has j = 16(α² + 12β)³/(β·(α² − 4β)²). With
//! r = ±√β, the two edges that go on from the image have α + 6r and 8β + 4α·r. The abscissa of the kernel on the
//! short form is α/3.

use super::{Chain, Isogeny};
use crate::curve::ShortCurve;
use crate::error::{Error, Result};
use crate::field::word::{FullWord, WordField};
use crate::field::{Arithmetic, Field, Fp};
use crate::poly::quotient::distinct_roots;
use crate::runtime::{Stop, Stopped};

/// The time for one vertex.
const VERTEX_SECONDS: f64 = 5e-7;
/// The search is checked for cancellation at this height above the leaves.
const CHECKED_HEIGHT: u32 = 12;

/// a + b·√n.
#[derive(Clone, Copy)]
struct Element {
    a: u64,
    b: u64,
}

#[derive(Clone, Copy)]
struct Edge {
    alpha: Element,
    beta: Element,
}

/// F_p(√n) for a p of one word, which is all that the search can reach. The coordinates are in Montgomery's form, as its
/// square roots need them. On [`FixedDegree`](crate::field::FixedDegree), `path` takes up to a quarter longer at 44 bits.
struct Quadratic {
    f: FullWord,
    n: u64,
    half: u64,
    over_n: u64,
    /// n to the odd part of p − 1, which generates the roots of unity of an order that is a power of 2.
    root_of_unity: u64,
}

impl Quadratic {
    fn new(p: u64, n: u64) -> Self {
        let f = FullWord::new(p);
        let n = f.word(n);
        let root_of_unity = f.pow(n, (p - 1) >> (p - 1).trailing_zeros());
        Self { f, n, half: f.inverse(f.int(2)), over_n: f.inverse(n), root_of_unity }
    }

    fn mul(&self, x: Element, y: Element) -> Element {
        let f = self.f;
        Element {
            a: f.add(f.mul(x.a, y.a), f.mul(f.mul(x.b, y.b), self.n)),
            b: f.add(f.mul(x.a, y.b), f.mul(x.b, y.a)),
        }
    }

    /// x + c·y.
    fn add_times(&self, x: Element, c: i64, y: Element) -> Element {
        let (f, c) = (self.f, self.f.int(c));
        Element { a: f.add(x.a, f.mul(c, y.a)), b: f.add(x.b, f.mul(c, y.b)) }
    }

    /// 1/√x for a square x ≠ 0 of F_p, by Tonelli and Shanks. The order of `error` = x·root² falls at each turn.
    fn inverse_root(&self, x: u64) -> Option<u64> {
        let (f, mut twos) = (self.f, (self.f.p() - 1).trailing_zeros());
        let (mut root, mut unit) = (f.pow(x, f.p() >> twos >> 1), self.root_of_unity);
        let mut error = f.mul(x, f.square(root));
        while error != f.one() {
            let squares = std::iter::successors(Some(error), |&power| Some(f.square(power)));
            let order = squares.take(twos as usize).position(|power| power == f.one())? as u32;
            let correction = f.pow(unit, 1 << (twos - order - 1));
            (root, unit, twos) = (f.mul(root, correction), f.square(correction), order);
            error = f.mul(error, unit);
        }
        Some(root)
    }

    /// If the root is c + d·√n, then c² and n·d² are (a ± √(a² − n·b²))/2, and 2c·d = b.
    fn sqrt(&self, Element { a, b }: Element) -> Option<Element> {
        let f = self.f;
        let norm = f.sub(f.square(a), f.mul(f.square(b), self.n));
        let part = if b == 0 { a } else { f.mul(f.add(a, f.mul(norm, self.inverse_root(norm)?)), self.half) };
        let is_rational = f.legendre(part) > 0;
        let square = if is_rational { part } else { f.mul(part, self.over_n) };
        let inverse = self.inverse_root(square)?;
        let (own, other) = (f.mul(square, inverse), f.mul(f.mul(b, self.half), inverse));
        Some(if is_rational { Element { a: own, b: other } } else { Element { a: other, b: own } })
    }

    fn ends_in_subfield(&self, Edge { alpha, beta }: Edge) -> bool {
        let square = self.mul(alpha, alpha);
        let (sum, difference) = (self.add_times(square, 12, beta), self.add_times(square, -4, beta));
        let (above, below) = (self.mul(self.mul(sum, sum), sum), self.mul(self.mul(difference, difference), beta));
        self.f.mul(above.a, below.b) == self.f.mul(above.b, below.a)
    }

    /// The α of a walk to F_p that starts with this edge and has at most `height` more, the last one first.
    fn search(&self, edge: Edge, height: u32, stop: &Stop) -> Result<Option<Vec<Element>>, Stopped> {
        if self.ends_in_subfield(edge) {
            return Ok(Some(vec![edge.alpha]));
        }
        if height == CHECKED_HEIGHT {
            stop.check()?;
        }
        let Some(root) = (height > 0).then(|| self.sqrt(edge.beta)).flatten() else { return Ok(None) };
        let (eight_beta, product) = (self.add_times(edge.beta, 7, edge.beta), self.mul(edge.alpha, root));
        for sign in [1, -1] {
            let next = Edge {
                alpha: self.add_times(edge.alpha, 6 * sign, root),
                beta: self.add_times(eight_beta, 4 * sign, product),
            };
            if let Some(mut walk) = self.search(next, height - 1, stop)? {
                walk.push(edge.alpha);
                return Ok(Some(walk));
            }
        }
        Ok(None)
    }
}

fn is_in_subfield(curve: &ShortCurve) -> bool {
    curve.j_invariant().to_integer() < *curve.field().p()
}

/// What [`walk_to_subfield`] is expected to take.
pub fn seconds_to_subfield(curve: &ShortCurve) -> f64 {
    if is_in_subfield(curve) { 0.0 } else { curve.field().p().to_f64().sqrt() / 4.0 * VERTEX_SECONDS }
}

/// The difference of z and its conjugate, whose square lies in F_p.
fn pure_root(field: &Field) -> Fp<'_> {
    field.generator() - field.generator().frobenius()
}

/// A short chain to a curve whose j-invariant lies in F_p. The trace must be ±2p, so that every 2-isogeny is rational.
pub fn walk_to_subfield<'f>(curve: &ShortCurve<'f>, stop: &Stop) -> Result<Chain<'f>> {
    let (field, mut chain) = (curve.field(), Chain::new(curve));
    if is_in_subfield(curve) {
        return Ok(chain);
    }
    let Some(p) = field.p().to_u64() else {
        return Err(Error::OutOfReach("the search for a curve over F_p is too long: the limit for p is 2^64".into()));
    };
    let (root, word) = (pure_root(field), |x: Fp| x.to_integer().to_u64_wrapping());
    let k = Quadratic::new(p, word(root.square()));
    let enter = |x: Fp<'f>| Element { a: k.f.word(word(x.trace() / 2)), b: k.f.word(word((x / &root).trace() / 2)) };
    let leave = |x: u64| field.reduce(&[k.f.residue(x, 0)]);
    let first = |e: &Fp<'f>| Edge { alpha: enter(e * 3), beta: enter(e.square() * 3 + &curve.a) };
    let edges: Vec<Edge> = distinct_roots(&curve.cubic(), stop)?.iter().map(first).collect();
    // The diameter of the graph is below 2·log₂ p + 2. Two levels at a time repeat only a third of the work.
    for height in (0..=2 * p.ilog2() + 4).step_by(2) {
        for &edge in &edges {
            let Some(walk) = k.search(edge, height, stop)? else { continue };
            let mut last = curve.clone();
            for alpha in walk.iter().rev() {
                let step = Isogeny::with_abscissa(&last, 2, &((leave(alpha.a) + leave(alpha.b) * &root) / 3));
                chain.push(&step)?;
                last = step.image.codomain;
            }
            return Ok(chain);
        }
    }
    Err(Error::Internal("a supersingular curve has no path to F_p".into()))
}
