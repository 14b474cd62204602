//! Modular polynomials as a user asks for them: over Z or any prime field, whole or at given points.

use rug::Integer;
use rug::ops::Pow;

use super::descent::Descent;
use super::volcano::HYBRID_PARENTS;
use super::{Evaluator, Invariant, ModularPoint, Shape, Table, Volcano};
use crate::error::{Result, refuse};
use crate::field::{Field, Fp, Vector};
use crate::kernel::lanes::VectorPath;
use crate::poly::Poly;
use crate::runtime::{Stop, memory};

/// The algorithms of the evaluation paper.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// Quickest, with memory quadratic in ℓ.
    One,
    /// Memory linear in ℓ, with about ℓ times as many CRT primes as the field has words.
    Two,
    /// Algorithm 1's primes and linear memory, for many walks over each floor.
    Hybrid,
}

/// A value and its first two derivatives, or only the value.
type Jet<'f> = Vec<Poly<'f>>;

/// Leibniz's rule.
fn product<'f>(f: &Jet<'f>, g: &Jet<'f>) -> Jet<'f> {
    let term = |n: usize| {
        (0..=n).map(|i| &f[i] * &g[n - i] * if (n, i) == (2, 1) { 2 } else { 1 }).reduce(|sum, term| sum + term)
    };
    (0..f.len()).filter_map(term).collect()
}

/// Π p(ω·W) over the cube roots of unity ω, as a polynomial in W³, for p = Σ_i g^(r_i)·W^i·A_i(W³), where the
/// r_i are 0, 1 and 2 in some order or are all 0, and `cube` is g³. This is equation (7) of the paper.
fn cube_roots<'f>(parts: [Jet<'f>; 3], exponents: [usize; 3], cube: &Jet<'f>) -> Jet<'f> {
    let [a, b, c] = &parts;
    let scaled = |jet: Jet<'f>, power: usize, shift: usize| {
        (0..power).fold(jet, |jet, _| product(&jet, cube)).iter().map(|p| p.shift_up(shift)).collect::<Jet>()
    };
    let mixed: Jet =
        scaled(product(&product(a, b), c), exponents.iter().sum::<usize>() / 3, 1).iter().map(|p| p * -3).collect();
    let cubes =
        parts.iter().zip(exponents).enumerate().map(|(i, (part, r))| scaled(product(&product(part, part), part), r, i));
    cubes.fold(mixed, |sum, cube| sum.into_iter().zip(cube).map(|(a, b)| a + b).collect())
}

/// The coefficients at i, i + 3, and so on.
fn third<'f>(coefficients: &Vector<'f>, i: usize) -> Poly<'f> {
    coefficients.every(3, i).into()
}

/// Φ_ℓ in one invariant. Tables that it computes are kept for its later calls.
pub struct Evaluation<'a> {
    shape: Shape,
    path: VectorPath,
    evaluator: Evaluator,
    stop: &'a Stop,
    /// Hears how many CRT primes are done, and of how many.
    progress: &'a (dyn Fn(usize, usize) + Sync),
}

impl<'a> Evaluation<'a> {
    /// The level must be prime.
    pub fn new(shape: Shape, path: VectorPath, stop: &'a Stop) -> Result<Self> {
        match (shape.invariant, shape.level) {
            (Invariant::Gamma2, 3) => {
                refuse!("gamma2 has level 3 itself, so it has no modular polynomial of that level; use j")
            }
            (Invariant::Weber, 2 | 3) => {
                refuse!("Weber's function has level 48, so it has no modular polynomial of level 2 or 3; use j")
            }
            _ => {
                Ok(Self { shape, path, evaluator: Evaluator::default().for_many_curves(), stop, progress: &|_, _| {} })
            }
        }
    }

    pub fn reporting_to(self, progress: &'a (dyn Fn(usize, usize) + Sync)) -> Self {
        Self { progress, ..self }
    }

    /// The whole polynomial, over Z or reduced mod p. Compiled levels come over Z in either case.
    pub fn table(&self, modulus: Option<&Integer>) -> Result<Table> {
        let shape = self.shape;
        if let Some(table) = Table::compiled(shape) {
            return Ok(table);
        }
        let bits = modulus.map_or(shape.height_bits(), |p| p.significant_bits().into());
        let bytes = (shape.level * shape.row_len()) as f64 * (bits / 8.0 + 32.0)
            + 2.0 * Volcano::floor_bytes(shape, self.path, shape.row_len());
        memory::require(bytes, &format!("the modular polynomial of level {}", shape.level))?;
        Volcano::new(shape, self.path).table(modulus, self.stop, self.progress)
    }

    /// Φ(x, Y) over Z for each point, with `orders` − 1 derivatives in x.
    pub fn at_integers(&self, points: &[Integer], orders: usize) -> Result<Vec<Vec<Vec<Integer>>>> {
        let (len, bits) = (self.shape.level + 2, points.iter().map(|x| f64::from(x.significant_bits())).sum::<f64>());
        memory::require((len * len * (orders + 1)) as f64 * bits / 8.0, "the value over the integers")?;
        let table = self.table(None)?;
        let at = |x: &Integer| {
            let (powers, mut rows) =
                ((0..len as u32).map(|a| x.clone().pow(a)).collect::<Vec<_>>(), vec![vec![Integer::ZERO; len]; orders]);
            for term in table.terms() {
                for (order, row) in rows.iter_mut().enumerate().take(term.a + 1) {
                    row[term.b] +=
                        term.coefficient() * &powers[term.a - order] * (term.a + 1 - order..=term.a).product::<usize>();
                }
            }
            rows
        };
        Ok(points.iter().map(at).collect())
    }

    /// For each point u, and each order of derivative in u, the sums S_b = Σ_a c_ab·u^⌊a/e⌋.
    fn sums<'f>(
        &self,
        shape: Shape,
        points: &[Fp<'f>],
        orders: usize,
        algorithm: Option<Algorithm>,
    ) -> Result<Vec<Vector<'f>>> {
        let (field, m) = (points[0].field(), shape.row_len());
        let derivative = |powers: &Vector<'f>, order: usize| {
            let term = |k: usize| {
                k.checked_sub(order).map_or(field.zero(), |n| powers.get(n) * (n + 1..=k).product::<usize>() as i64)
            };
            Vector::collect(field, (0..m).map(term))
        };
        let powers = points.iter().map(|u| Vector::powers(u, m));
        let vectors: Vec<_> =
            powers.flat_map(|powers| (0..orders).map(move |order| derivative(&powers, order))).collect();
        if (algorithm.is_none() && !Volcano::is_for_card(shape, field) || shape.level < 5)
            && let Some(table) = self.evaluator.table(shape, self.path, self.stop, self.progress)?
        {
            return Ok(vectors
                .iter()
                .map(|x| table.contract(x, &Vector::collect(field, x.iter().map(|x| -x)), |_| 0))
                .collect());
        }
        let held = match algorithm {
            None => Volcano::parents_to_hold(shape, self.path),
            Some(Algorithm::Hybrid) => HYBRID_PARENTS,
            Some(_) => m,
        };
        memory::require(Volcano::floor_bytes(shape, self.path, held), &format!("the floor at level {}", shape.level))?;
        Volcano::new(shape, self.path).contract(&vectors, held, self.stop, self.progress)
    }

    /// Φ_ℓ(j, Y) by way of γ₂, whose polynomial is nine times as cheap.
    fn through_gamma2<'f>(&self, points: &[Fp<'f>], orders: usize) -> Result<Vec<Jet<'f>>> {
        let shape = Shape { invariant: Invariant::Gamma2, ..self.shape };
        let at = |(j, sums): (&Fp<'f>, &[Vector<'f>])| {
            let cube = [j.clone(), j.field().one(), j.field().zero()].iter().map(Poly::scalar).take(orders).collect();
            cube_roots(
                [0, 1, 2].map(|i| sums.iter().map(|sum| third(sum, i)).collect()),
                [0, 1, 2].map(|i| shape.first_exponent(i)),
                &cube,
            )
        };
        Ok(points.iter().zip(self.sums(shape, points, orders, None)?.chunks(orders)).map(at).collect())
    }

    /// Φ_ℓ(j, Y) by way of Weber's f, for j ≠ 0 and p odd. The descent needs no field, so the cubic is adjoined
    /// whether or not it has roots.
    fn through_weber<'f>(&self, j: &Fp<'f>) -> Result<Poly<'f>> {
        let (shape, field) = (Shape { invariant: Invariant::Weber, ..self.shape }, j.field());
        let p =
            self.evaluator.instantiate_at(j, shape, ModularPoint::formal_powers(j, shape), self.stop, self.progress)?;
        let cubes =
            cube_roots([0, 1, 2].map(|i| vec![third(p.polynomial().coefficients(), i)]), [0; 3], &Vec::new()).remove(0);
        // The roots are now W³ = j̃·j^(2h).
        let scales = Vector::powers(&j.pow_small(2 * Descent::twist_exponent(shape) as u64), cubes.len());
        Ok(Poly::new(field, cubes.coefficients().iter().zip(scales.iter()).map(|(c, scale)| c * scale)).monic())
    }

    /// Φ(x, Y) for each point of one field, with `orders` − 1 derivatives in x. The points share each walk.
    pub fn at<'f>(&self, points: &[Fp<'f>], orders: usize, algorithm: Option<Algorithm>) -> Result<Vec<Jet<'f>>> {
        let (shape, field): (_, &Field) = (self.shape, points[0].field());
        if shape.level >= 5 && algorithm == Some(Algorithm::Two) {
            let rows = Volcano::with_parents(shape, self.path, shape.level + 2).online(
                points,
                orders,
                self.stop,
                self.progress,
            )?;
            return Ok(rows.chunks(orders).map(|jet| jet.iter().cloned().map(Poly::from).collect()).collect());
        }
        if shape.level >= 5 && algorithm.is_none() && shape.invariant == Invariant::Classical {
            let suits_weber = orders == 1
                && shape.level >= super::GAMMA2_LEVELS
                && field.p().is_odd()
                && !points.iter().any(Fp::is_zero);
            return if suits_weber {
                points.iter().map(|j| Ok(vec![self.through_weber(j)?])).collect()
            } else {
                self.through_gamma2(points, orders)
            };
        }
        let e = shape.period() as i64;
        let sums =
            self.sums(shape, &points.iter().map(|x| x.pow_small(e as u64)).collect::<Vec<_>>(), orders, algorithm)?;
        let at = |(x, sums): (&Fp<'f>, &[Vector<'f>])| {
            let powers = Vector::powers(x, 3 * e as usize);
            // The derivatives of x^r·S(x^e). A negative power of x comes only with a factor 0.
            let coefficient = |order: usize, b: usize| {
                let r = shape.first_exponent(b) as i64;
                let factors = [[1, 0, 0], [r, e, 0], [r * (r - 1), e * (2 * r + e - 1), e * e]][order];
                let term = |i: usize| {
                    powers.get((r + i as i64 * e - order as i64).max(0) as usize) * sums[i].get(b) * factors[i]
                };
                (0..=order).map(term).fold(field.zero(), |sum, term| sum + term)
            };
            (0..orders).map(|order| Poly::new(field, (0..shape.level + 2).map(|b| coefficient(order, b)))).collect()
        };
        Ok(points.iter().zip(sums.chunks(orders)).map(at).collect())
    }
}
