//! The test of supersingularity that needs no count (Sutherland, "Isogeny volcanoes", section 3.2).
//!
//! Over F_p², every vertex of the supersingular 2-isogeny graph has three neighbours. An ordinary curve lies on
//! a volcano of depth below log₂ p + 2, and one of three paths from it reaches the floor within that many steps.

use crate::arith::quotient::roots;
use crate::arith::{Field, Fp, Poly, Stop};
use crate::error::Result;
use crate::modpoly::{Invariant, Shape, Table};

/// a + b·√n, for a non-square n.
type Element<'f> = [Fp<'f>; 2];

struct Quadratic<'f> {
    n: Fp<'f>,
    half: Fp<'f>,
    /// The coefficient of X^a·Y^b in Φ₂, at [b][a].
    phi: Vec<Vec<Fp<'f>>>,
}

impl<'f> Quadratic<'f> {
    fn new(field: &'f Field) -> Self {
        let table =
            Table::compiled(Shape { invariant: Invariant::Classical, level: 2 }).expect("level 2 is compiled in");
        let mut phi = vec![vec![field.zero(); 4]; 4];
        table.terms().for_each(|term| phi[term.b][term.a] = field.element(&term.coefficient()));
        Self { n: field.non_square(), half: field.one() / 2, phi }
    }

    /// x·y + z.
    fn mul_add(&self, x: &Element<'f>, y: &Element<'f>, z: &Element<'f>) -> Element<'f> {
        [&x[0] * &y[0] + &x[1] * &y[1] * &self.n + &z[0], &x[0] * &y[1] + &x[1] * &y[0] + &z[1]]
    }

    fn sqrt(&self, [a, b]: &Element<'f>) -> Option<Element<'f>> {
        if b.is_zero() {
            return a.sqrt().map(|root| [root, b.clone()]).or_else(|| Some([b.clone(), (a / &self.n).sqrt()?]));
        }
        let norm = (a.square() - b.square() * &self.n).sqrt()?;
        let real = ((a + &norm) * &self.half).sqrt().or_else(|| ((a - norm) * &self.half).sqrt())?;
        Some([real.clone(), b * &self.half / real])
    }

    /// The other two roots of Φ₂(j, Y), if they lie in F_p².
    fn others(&self, j: &Element<'f>, previous: &Element<'f>) -> Option<[Element<'f>; 2]> {
        let zero = self.n.field().zero();
        let coefficient = |b: usize| {
            self.phi[b]
                .iter()
                .rev()
                .fold([zero.clone(), zero.clone()], |sum, c| self.mul_add(&sum, j, &[c.clone(), zero.clone()]))
        };
        let [c1, c2] = [coefficient(1), coefficient(2)];
        let linear = [&c2[0] + &previous[0], &c2[1] + &previous[1]];
        let (mean, constant) = (linear.each_ref().map(|x| -(x * &self.half)), self.mul_add(&linear, previous, &c1));
        let root = self.sqrt(&self.mul_add(&mean, &mean, &constant.map(|x| -x)))?;
        Some([[&mean[0] + &root[0], &mean[1] + &root[1]], [&mean[0] - &root[0], &mean[1] - &root[1]]])
    }
}

pub fn is_supersingular(j: &Fp, stop: &Stop) -> Result<bool> {
    let (field, p) = (j.field(), j.field().p());
    match () {
        () if *p <= 3 => return Ok(j.is_zero()),
        () if j.is_zero() => return Ok(p.mod_u(3) == 2),
        () if (j - 1728).is_zero() => return Ok(p.mod_u(4) == 3),
        () => {}
    }
    let (k, embed) = (Quadratic::new(field), |x| [x, field.zero()]);
    // A cubic over F_p that splits over F_p² has a root in F_p.
    let cubic = Poly::new(field, k.phi.iter().map(|row| Poly::new(field, row.iter().cloned()).evaluate(j)));
    let Some(first) = roots(&cubic, stop)?.pop().map(embed) else { return Ok(false) };
    let start = embed(j.clone());
    let Some([second, third]) = k.others(&start, &first) else { return Ok(false) };
    let mut edges = [first, second, third].map(|next| (start.clone(), next));
    for _ in 0..field.bits() + 2 {
        stop.check()?;
        for (previous, current) in &mut edges {
            let Some([next, _]) = k.others(current, previous) else { return Ok(false) };
            *previous = std::mem::replace(current, next);
        }
    }
    Ok(true)
}
