//! The modular polynomial at a curve, split as far as the field allows. Its rational roots are the rational isogenies.

use super::profile::{Phase, Stopwatch};
use super::route::Roots;
use super::supervisor::{Driver, Step};
use crate::error::Result;
use crate::field::Fp;
use crate::isogeny::{Isogeny, NormalizedImage};
use crate::modpoly::{Instance, ModularPoint};
use crate::poly::Poly;
use crate::poly::quotient::{PowerMap, QuotientRing, Residue, one_root, roots_of_quadratic};
use crate::runtime::Stop;

/// X^q modulo the modular polynomial.
pub struct Frobenius<'f> {
    pub ring: QuotientRing<'f>,
    pub power: Residue,
}

impl<'f> Frobenius<'f> {
    pub fn new(f: &Poly<'f>, driver: Driver) -> Result<Self> {
        let ring = QuotientRing::new(f);
        let x_to_the_p = driver.complete(Step::Frobenius, ring.power_of_x(f.field().p()))?;
        let power = PowerMap::new(&ring, x_to_the_p, 0, driver.stop)?.x_to_the_q;
        Ok(Self { ring, power })
    }
}

pub struct Splitting<'f> {
    pub instance: Instance<'f>,
    /// Graeffe's test does without this.
    pub frobenius: Option<Frobenius<'f>>,
    /// The product of the distinct linear factors.
    pub rational: Poly<'f>,
    /// The eigenvalue on the kernel of the first root, once it is known.
    pub lambda: Option<u64>,
}

impl<'f> Splitting<'f> {
    pub fn new(instance: Instance<'f>, roots: Roots, driver: Driver, watch: &mut Stopwatch) -> Result<Self> {
        let f = instance.polynomial();
        if let Some(test) = roots.test(f.field()) {
            let mut squaring = watch.time(Phase::Frobenius, || test.start(f, driver.stop))?;
            watch.time(Phase::Frobenius, || driver.run(Step::RootSquaring, &mut squaring))?;
            let rational = watch.time(Phase::Roots, || test.linear_part(f, &squaring.squared(), driver.stop))?;
            return Ok(Self { instance, frobenius: None, rational, lambda: None });
        }
        let frobenius = watch.time(Phase::Frobenius, || Frobenius::new(f, driver))?;
        let Frobenius { ring, power } = &frobenius;
        let rational = watch.time(Phase::Roots, || ring.gcd_with_modulus(&ring.sub(power, &ring.x())));
        Ok(Self { instance, frobenius: Some(frobenius), rational, lambda: None })
    }

    pub fn has_two_roots(&self) -> bool {
        self.rational.degree() == 2
    }

    /// Both rational roots if there are two, and else one. None if they show that two isogenies have the same image.
    /// They always come in the same order, as a saved power or a shelved eigenvalue needs.
    pub fn roots(&self, stop: &Stop) -> Result<Vec<Fp<'f>>> {
        let Self { instance, rational, .. } = self;
        Ok(match rational.degree() {
            1 | 2 => match &roots_of_quadratic(rational)[..] {
                [first, second] if instance.j_of(first) == instance.j_of(second) => Vec::new(),
                roots => roots.to_vec(),
            },
            count if count == instance.shape().level + 1 => vec![one_root(rational, stop)?],
            _ => Vec::new(),
        })
    }

    /// The isogeny for a root, from the curve at which the polynomial was taken.
    pub fn isogeny(&self, point: &ModularPoint<'f>, root: &Fp<'f>) -> Option<Isogeny<'f>> {
        let (level, neighbour) = (self.instance.shape().level, self.instance.neighbour(root)?);
        Some(NormalizedImage::new(point.curve(), level, &neighbour)?.isogeny())
    }
}
