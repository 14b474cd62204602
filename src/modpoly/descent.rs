//! The descent of Weber's polynomial from the cubic field K to F_p, for curves of odd order.
//!
//! Three Graeffe steps take P(z) to the polynomial Q of the z⁸. Since γ₂ = f¹⁶ − 16/f⁸, a multiple ζ = κ·z⁸
//! satisfies ζ³ = W·ζ + c, where h = ℓ mod 3, c = 16j^h, and W = γ̃₂·γ₂^(2h) is rational whenever the isogeny
//! is. So the norm of Q in K[W][ζ]/(ζ³ − Wζ − c) is a multiple of a polynomial over F_p. Stopping at γ₂
//! saves the cube step that j would take.

use super::Shape;
use crate::field::cubic::{EvaluationPoint, Extended, ExtendedVector};
use crate::field::{Field, Fp, Vector};
use crate::kernel::{Batch, Convolution, Operand, Spectrum, Twist, transform_len};
use crate::poly::Poly;

/// A polynomial over K, by its coordinates.
type Coordinates<T> = [T; 3];

/// The polynomial even(z²) + z·odd(z²).
struct Halves {
    even: Coordinates<Batch>,
    odd: Coordinates<Batch>,
}

impl Halves {
    fn new(poly: &Coordinates<Batch>) -> Self {
        let part = |parity| poly.each_ref().map(|coordinate| coordinate.every(2, parity));
        Self { even: part(0), odd: part(1) }
    }
}

/// What is kept to carry a root back up.
pub struct Descent<'f> {
    u: Extended<'f>,
    /// The polynomial before each Graeffe step.
    halves: Vec<Halves>,
    kappa_inverse: Extended<'f>,
    c: Fp<'f>,
    /// Q ≡ (D − W·C) + B·ζ + C·ζ², as the polynomials D, B and C in W.
    remainder: [ExtendedVector<'f>; 3],
}

fn pack(poly: &ExtendedVector) -> Coordinates<Batch> {
    [0, 1, 2].map(|i| poly.0[i].to_batch())
}

fn unpack<'f>(field: &'f Field, poly: &Coordinates<Batch>) -> ExtendedVector<'f> {
    ExtendedVector(poly.iter().map(|batch| Vector::from_batch(field, batch)).collect())
}

/// Σ weight·a·b over K, as the coefficients of v^0 … v^4.
fn unreduced(
    convolution: &Convolution,
    terms: &[(i8, &Coordinates<Spectrum>, &Coordinates<Spectrum>)],
) -> [Spectrum; 5] {
    std::array::from_fn(|n| {
        let mut products = Vec::new();
        for &(weight, a, b) in terms {
            // Both i and n − i are at most 2.
            for i in n.saturating_sub(2)..=n.min(2) {
                products.push((weight, &a[i], &b[n - i]));
            }
        }
        convolution.product_sum(&products)
    })
}

fn spectra(convolution: &Convolution, poly: &Coordinates<Batch>) -> Coordinates<Spectrum> {
    poly.each_ref().map(|coordinate| convolution.forward(coordinate))
}

fn times_x(convolution: &Convolution, poly: &Coordinates<Spectrum>) -> Coordinates<Spectrum> {
    poly.each_ref().map(|coordinate| convolution.product_sum(&[(1, coordinate, convolution.x())]))
}

/// The polynomial of the eighth powers of the roots, and the halves on the way.
fn graeffe<'f>(j: &Fp<'f>, p: &ExtendedVector<'f>) -> (ExtendedVector<'f>, Vec<Halves>) {
    let (field, len) = (j.field(), p.len());
    let convolution = Convolution::new(field.kernel(), transform_len(len.max(9)), Twist::Cyclic, 3, 9.0 * len as f64);
    // Coordinate i is the coefficient of v^i plus these multiples of those of v³ and v⁴.
    let (one, zero, z) = (field.one(), field.zero(), j * 16);
    let weights = [&one, &z, &zero, &one, j, &z, &one, &zero, j].map(Fp::clone);
    let weights = convolution.reduced_residues(&Vector::collect(field, weights).to_batch());
    let mut poly = pack(p);
    let mut halves = Vec::new();
    for _ in 0..3 {
        let parts = Halves::new(&poly);
        let (even, odd) = (spectra(&convolution, &parts.even), spectra(&convolution, &parts.odd));
        let sums = unreduced(&convolution, &[(1, &even, &even), (-1, &odd, &times_x(&convolution, &odd))]);
        poly = [0, 1, 2].map(|i| {
            convolution.inverse(convolution.weighted_sum(&[&sums[i], &sums[3], &sums[4]], &weights, 3 * i), 0..len)
        });
        halves.push(parts);
    }
    (unpack(field, &poly), halves)
}

/// D, B and C by Clenshaw's recurrence b_n = q_n + W·b_(n+2) + c·b_(n+3), which ends with them as b₀, b₁, b₂.
/// The powers of c are moved into the q_n and taken out at the end, so the quadratic part only adds.
fn divide<'f>(q: &ExtendedVector<'f>, kappa_inverse: &Extended<'f>, c: &Fp<'f>) -> [ExtendedVector<'f>; 3] {
    let (field, len) = (c.field(), q.len());
    let kernel = field.kernel();
    let steps = [kappa_inverse.clone(), kappa_inverse.clone(), kappa_inverse.scale(c)];
    let mut scaled = Vector::zeros(field, 0);
    let mut scale = kappa_inverse.pow(0);
    for n in 0..len {
        for x in (q.get(&scale, n) * &scale).coordinates() {
            scaled.push(x);
        }
        scale = scale * &steps[n % 3];
    }
    // The three coordinates are interleaved, so a factor W is a shift by three places.
    let scaled = scaled.to_batch();
    let mut b = [0; 3].map(|len| kernel.zeros(len));
    for n in (0..len).rev() {
        let constant = scaled.slice(3 * n..3 * n + 3);
        let terms = [(1, (&constant).into()), (1, Operand::Shifted(&b[1], 3)), (1, (&b[2]).into())];
        b[2] = kernel.combine(&terms, 3 * (len - n).div_ceil(2));
        b.rotate_right(1);
    }
    let unscale = Vector::powers(&(field.one() / c), len / 3 + 2);
    std::array::from_fn(|m| {
        let mut coordinates = vec![Vector::zeros(field, 0); 3];
        for (index, x) in Vector::from_batch(field, &b[m]).iter().enumerate() {
            // The coefficient of W^k in b_m takes q_n·c^t with n = m + 2k + 3t, but q_n was scaled by c^⌊n/3⌋.
            let k = index / 3;
            coordinates[index % 3].push(&(x * unscale.get((m + 2 * k) / 3)));
        }
        ExtendedVector(coordinates)
    })
}

/// The norm A·(D² − W·B²) + c·B·(B² − C·(2A + D)) + c²·C³, where A = D − W·C, divided by its leading
/// coefficient ±`lead`. The quotient is rational, so only its first coordinate is computed, and its degree is
/// below `len`, so the higher terms that cancel may wrap around.
fn norm<'f>(
    remainder: &[ExtendedVector<'f>; 3],
    c: &Fp<'f>,
    u: &Extended<'f>,
    lead: &Extended<'f>,
    len: usize,
) -> Poly<'f> {
    let field = c.field();
    let terms = 300.0 * (remainder[0].len() as f64).powi(2);
    let convolution = Convolution::new(field.kernel(), transform_len(len), Twist::Cyclic, 4, terms);
    let [d, b, cc] = remainder.each_ref().map(|poly| spectra(&convolution, &pack(poly)));
    let (wb, wc) = (times_x(&convolution, &b), times_x(&convolution, &cc));
    let a = [0, 1, 2].map(|i| convolution.combine(&[(1, &d[i]), (-1, &wc[i])]));
    // 2A + D.
    let sum = [0, 1, 2].map(|i| convolution.combine(&[(3, &d[i]), (-2, &wc[i])]));
    // The first coordinates of v^n/lead, for the powers up to v⁶ that a triple product has.
    let mut functional = Vector::zeros(field, 0);
    let mut power = lead.inverse().expect("the constant term of P is a power of u");
    for _ in 0..=6 {
        functional.push(&power.coordinates()[0]);
        power = power * (u - 16);
    }
    // The first coordinate of linear·quadratic/lead. Each call has one more factor c than the last.
    let mut cubic = |linear: &Coordinates<Spectrum>, quadratic: [Spectrum; 5]| {
        let weights = convolution.reduced_residues(&functional.to_batch());
        functional = Vector::collect(field, functional.iter().map(|weight| weight * c));
        let dual = [0, 1, 2].map(|i| convolution.weighted_sum(&quadratic.each_ref(), &weights, i));
        convolution.product_sum(&[0, 1, 2].map(|i| (1, &linear[i], &dual[i])))
    };
    let parts = [
        cubic(&a, unreduced(&convolution, &[(1, &d, &d), (-1, &b, &wb)])),
        cubic(&b, unreduced(&convolution, &[(1, &b, &b), (-1, &cc, &sum)])),
        cubic(&cc, unreduced(&convolution, &[(1, &cc, &cc)])),
    ];
    let norm = Poly::from_batch(
        field,
        &convolution.inverse(convolution.combine(&parts.each_ref().map(|part| (1, part))), 0..len),
    );
    let lead = norm.coefficient(len - 1);
    assert!(lead.square() == field.one(), "the norm was divided by its leading coefficient");
    norm.scale(&lead)
}

impl<'f> Descent<'f> {
    /// The h above.
    pub fn twist_exponent(shape: Shape) -> usize {
        shape.level % 3
    }

    /// The descent of P, and the polynomial in W.
    pub fn new(j: &Fp<'f>, shape: Shape, p: &ExtendedVector<'f>) -> (Self, Poly<'f>) {
        let (u, h) = (Extended::cubic_root(j), Self::twist_exponent(shape));
        let (q, halves) = graeffe(j, p);
        let kappa_inverse = u.pow((shape.rho() + h) / 3) * (&u - 16).pow(h).inverse().expect("u is not rational");
        let c = j.pow_small(h as u64) * 16;
        let remainder = divide(&q, &kappa_inverse, &c);
        // The norm is κ^(−3n)·Π (ζ³ − Wζ − c) over the n roots ζ = κ·z⁸, and the z⁸ multiply to Q(0).
        let lead = q.get(&u, 0) * kappa_inverse.pow(2 * (shape.level + 1));
        let polynomial = norm(&remainder, &c, &u, &lead, p.len());
        (Self { u, halves, kappa_inverse, c, remainder }, polynomial)
    }

    /// j̃ = W³/j^(2h).
    pub fn j_of(&self, w: &Fp<'f>) -> Fp<'f> {
        w.cube() * 256 / self.c.square()
    }

    /// The root z of P above a root W, unless two isogenies share their image.
    pub fn lift(&self, w: &Fp<'f>) -> Option<Extended<'f>> {
        let powers = Vector::powers(w, self.remainder[0].len());
        let [d, b, c] =
            self.remainder.each_ref().map(|poly| self.u.with(poly.0.iter().map(|x| x.dot(0, &powers, 0, x.len()))));
        // Eliminating ζ² between the remainder and ζ times the remainder leaves a linear equation.
        let a = &d - c.scale(w);
        let zeta = (c.square().scale(&self.c) - a * &b) * (b.square() - c * d).inverse()?;
        // A root r of even(r²) + r·odd(r²) follows from its square.
        let mut root = zeta * &self.kappa_inverse;
        for Halves { even, odd } in self.halves.iter().rev() {
            let point = EvaluationPoint::new(&root, 2 * even[0].len());
            root = -point.evaluate(&unpack(w.field(), even)) * point.evaluate(&unpack(w.field(), odd)).inverse()?;
        }
        Some(root)
    }
}
