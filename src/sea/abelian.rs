//! The eigenvalue λ of Frobenius by abelian lifts (Mihăilescu, Morain and Schost, "Computing the eigenvalue in the
//! Schoof–Elkies–Atkin algorithm using abelian lifts", 2007).
//!
//! The units mod m, a cyclic group U, act on the generic point P = (X, y) of the kernel by P ↦ aP, and Frobenius acts as
//! λ. For the subgroup H of an odd index n, the period η = Σ x(aP) over H/±1 has degree n. So η^p, an exponentiation
//! of that degree only, tells λ mod H. For an even n and an H of odd order, the period is Σ y(aP) over H, whose square
//! has degree n/2. Two coprime indices give λ.

use rug::Integer;

use super::supervisor::{Driver, Step};
use super::units::{Multiple, multiples, units};
use crate::curve::{DivisionValues, ShortCurve};
use crate::integer::small::{factor, gcd};
use crate::poly::Poly;
use crate::poly::quotient::{Composer, QuotientRing, Residue};
use crate::runtime::{Stop, Stopped};

/// A subgroup H of the units, whose order is prime to its index.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Subgroup {
    pub order: usize,
    pub index: usize,
}

impl Subgroup {
    /// The ways to learn λ mod a power of ℓ, each as the subgroups that it takes. Above the first power λ is known mod
    /// ℓ, and for ℓ ≡ 3 mod 4 its character settles the sign.
    pub fn choices(l: u32, exponent: u32) -> Vec<Vec<Self>> {
        let (l, raised) = (l as usize, (l as usize).pow(exponent - 1));
        let of_index = |index: usize| Self { order: (l - 1) * raised / index, index };
        if exponent > 1 {
            return if l > 3 { vec![vec![of_index(raised)]] } else { Vec::new() };
        }
        let unknown = if l % 4 == 3 { (l - 1) / 2 } else { l - 1 };
        let mut indices = vec![1];
        for (prime, exponent) in factor(unknown as u64) {
            indices.extend(indices.clone().into_iter().map(|index| index * prime.pow(exponent) as usize));
        }
        indices.retain(|&index| index > 1 && index * index < unknown);
        indices.into_iter().map(|index| vec![of_index(index), of_index(unknown / index)]).collect()
    }

    /// Whether its period is a sum of ordinates.
    pub fn sums_ordinates(self) -> bool {
        self.index.is_multiple_of(2)
    }

    /// The terms of its period.
    pub fn terms(self) -> usize {
        if self.sums_ordinates() { self.order } else { self.order / 2 }
    }

    /// The degree of the period, or of the square of a sum of ordinates.
    pub fn degree(self) -> usize {
        if self.sums_ordinates() { self.index / 2 } else { self.index }
    }

    /// Its least generator, given the powers of one of all units.
    fn generator(self, units: &[u64]) -> u64 {
        let logs = (1..self.order).filter(|&k| gcd(k as u64, self.order as u64) == 1);
        logs.map(|k| units[k * self.index]).min().expect("the subgroup is not trivial")
    }
}

/// The period of a subgroup with this generator σ, divided by y if it is a sum of ordinates.
///
/// The sum S_k of the first k terms has S_(j+k) = S_j + σ^j(S_k). Each round serves one bit of the number of terms,
/// with the powers of one automorphism σ^j: `run` is S_j, and `sum` that of the bits so far.
fn period(ring: &QuotientRing, subgroup: Subgroup, generator: &Multiple, stop: &Stop) -> Result<Residue, Stopped> {
    let mut abscissa = generator.abscissa.clone();
    let mut ratio = subgroup.sums_ordinates().then(|| generator.ratio.clone());
    let (mut run, mut sum) = (if ratio.is_some() { ring.one() } else { ring.x() }, None);
    let terms = subgroup.terms();
    for bit in 0..=terms.ilog2() {
        let left = terms >> bit;
        let (takes_run, doubles_run) = (left % 2 == 1, left > 1);
        // The last round needs no automorphism if it is the first to take its run.
        let doubles_map = left > 3 || left > 1 && (takes_run || sum.is_some());
        let uses = usize::from(takes_run && sum.is_some())
            + usize::from(doubles_run)
            + usize::from(doubles_map) * (1 + usize::from(ratio.is_some()));
        if uses == 0 {
            break;
        }
        stop.check()?;
        let composer = Composer::new(ring, &abscissa, uses * ring.degree());
        let factor = ratio.as_ref().map(|ratio| ring.factor(ratio));
        let moved = |a: &Residue| match &factor {
            Some(factor) => ring.mul(&composer.compose(a), factor),
            None => composer.compose(a),
        };
        if takes_run {
            sum = Some(sum.map_or_else(|| run.clone(), |sum| ring.add(&run, &moved(&sum))));
        }
        if doubles_run {
            run = ring.add(&run, &moved(&run));
        }
        if doubles_map {
            (abscissa, ratio) = (composer.compose(&abscissa), ratio.as_ref().map(moved));
        }
    }
    Ok(sum.unwrap_or(run))
}

/// The algebra that a period generates.
struct PeriodAlgebra<'f> {
    /// The minimal polynomial of the period, or of the square of a sum of ordinates.
    minimal: Poly<'f>,
    /// The image of the period under a generator of the units, as a polynomial in it.
    conjugate: Poly<'f>,
}

impl<'f> PeriodAlgebra<'f> {
    /// Nothing if two conjugates of the period are equal.
    ///
    /// For a v in the algebra, Σ v/(T − η) over the conjugates is N/M, and then v = N(η)/M′(η). The traces of the
    /// v·η^i give that series. In them one term of the conjugate period can stand for each of the others.
    fn new(
        ring: &QuotientRing<'f>,
        cubic: &Residue,
        subgroup: Subgroup,
        period: Residue,
        generator: &Multiple,
        stop: &Stop,
    ) -> Result<Option<Self>, Stopped> {
        let (field, n) = (ring.field(), subgroup.degree());
        // For ordinates v is the product of the period and its conjugate, and the square stands for η.
        let (eta, term) = if subgroup.sums_ordinates() {
            let times_y = ring.factor(&ring.mul(&period, &ring.factor(cubic)));
            (ring.mul(&period, &times_y), ring.mul(&generator.ratio, &times_y))
        } else {
            (period, generator.abscissa.clone())
        };
        let [powers, weighted] = ring.power_traces(&eta, [&ring.one(), &term], n + 1, stop)?;
        // The whole ring has each conjugate once for each term.
        let minimal = Poly::with_power_sums(&powers.scale(&(field.one() / subgroup.terms() as i64)), n);
        let numerator = minimal.reverse(n + 1).mul_low(&weighted, n).reverse(n);
        let shift = usize::from(subgroup.sums_ordinates());
        let Some(inverse) = minimal.derivative().shift_up(shift).inverse_modulo(&minimal) else { return Ok(None) };
        let conjugate = (numerator * inverse).rem(&minimal).inflate(1 + shift).shift_up(shift);
        Ok(Some(Self { minimal, conjugate }))
    }

    /// The power of the generator that Frobenius is, modulo the index of the subgroup.
    fn log_of_frobenius(&self, subgroup: Subgroup, driver: Driver) -> Result<Option<usize>, Stopped> {
        let (ring, p) = (QuotientRing::new(&self.minimal), self.minimal.field().p());
        if !subgroup.sums_ordinates() {
            let frobenius = driver.complete(Step::Period, ring.power_of_x(p))?;
            return logarithm(&ring, &ring.element(&self.conjugate), frobenius, driver.stop);
        }
        let ratio = ring.lift(&driver.complete(Step::Period, ring.power_of_x(&Integer::from(p >> 1)))?);
        let ring = QuotientRing::new(&self.minimal.inflate(2));
        logarithm(&ring, &ring.element(&self.conjugate), ring.element(&ratio.inflate(2).shift_up(1)), driver.stop)
    }
}

/// The k for which an automorphism is the k-th power of a base, whose order is the degree of the ring. Both are given
/// as images of X.
fn logarithm(ring: &QuotientRing, base: &Residue, mut image: Residue, stop: &Stop) -> Result<Option<usize>, Stopped> {
    let (n, stride) = (ring.degree(), ring.degree().isqrt());
    let (composer, mut babies) = (Composer::new(ring, base, stride * n), vec![ring.x(), base.clone()]);
    for k in 1..stride {
        stop.check()?;
        babies.push(composer.compose(&babies[k]));
    }
    drop(composer);
    let composer = Composer::new(ring, &babies[stride], stride * n / 2);
    for advance in (0..n).step_by(stride) {
        stop.check()?;
        if let Some(k) = babies.iter().position(|baby| ring.equal(baby, &image)) {
            return Ok(Some((k + n - advance) % n));
        }
        image = composer.compose(&image);
    }
    Ok(None)
}

/// The eigenvalue among the candidates, by one of [`Subgroup::choices`], over a prime field with p above the modulus.
/// Nothing if a period has too low a degree, which happens by chance in small fields.
pub fn eigenvalue<'f>(
    curve: &ShortCurve<'f>,
    ring: &QuotientRing<'f>,
    modulus: u64,
    candidates: &[u64],
    subgroups: &[Subgroup],
    driver: Driver,
) -> Result<Option<u64>, Stopped> {
    let (units, cubic) = (units(driver.prime.into(), modulus), ring.element(&curve.cubic()));
    let generators = [vec![units[1]], subgroups.iter().map(|subgroup| subgroup.generator(&units)).collect()].concat();
    let Some(multiples) = multiples(ring, DivisionValues::generic(ring, curve), &generators) else { return Ok(None) };
    let mut candidates = candidates.to_vec();
    for (&subgroup, generator) in subgroups.iter().zip(&multiples[1..]) {
        let period = period(ring, subgroup, generator, driver.stop)?;
        let algebra = PeriodAlgebra::new(ring, &cubic, subgroup, period, &multiples[0], driver.stop)?;
        let Some(algebra) = algebra else { return Ok(None) };
        let Some(log) = algebra.log_of_frobenius(subgroup, driver)? else { return Ok(None) };
        let coset: Vec<u64> = units.iter().copied().skip(log).step_by(subgroup.index).collect();
        candidates.retain(|candidate| coset.contains(candidate));
    }
    Ok(candidates.first().copied())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::count::direct_trace;
    use crate::field::Field;
    use crate::integer::small::inverse_mod;
    use crate::isogeny::rational_isogenies;
    use crate::kernel::lanes::VectorPath;
    use crate::modpoly::Evaluator;
    use crate::poly::testing::fields;
    use crate::runtime::Rng;
    use crate::sea::Eigenvalue;
    use crate::sea::cost::Costs;
    use crate::sea::eigenvalue::eigenvalue_among;

    /// The polynomial of a cyclic kernel of order ℓ^exponent, if the curve has just two ℓ-isogenies.
    fn kernel<'f>(curve: &ShortCurve<'f>, l: u32, exponent: u32) -> Option<Poly<'f>> {
        let isogenies = rational_isogenies(curve, l as usize, None, &Evaluator::default(), &Stop::default()).unwrap();
        let [first, _] = &isogenies[..] else { return None };
        if exponent == 1 {
            return Some(first.kernel.clone());
        }
        let image = &first.image.codomain;
        let onward = rational_isogenies(image, l as usize, None, &Evaluator::default(), &Stop::default()).unwrap();
        let second = onward.iter().find(|next| next.image.codomain.j_invariant() != curve.j_invariant())?;
        Some(first.pull_back(&second.kernel))
    }

    /// Random curves, each with such a kernel.
    fn kernels(field: &Field, l: u32, exponent: u32) -> impl Iterator<Item = (ShortCurve<'_>, Poly<'_>)> {
        let mut rng = Rng::new(l.into());
        let curves =
            std::iter::repeat_with(move || ShortCurve { a: field.random(&mut rng), b: field.random(&mut rng) });
        curves.filter_map(move |curve| kernel(&curve, l, exponent).map(|h| (curve, h)))
    }

    #[test]
    fn every_choice_of_subgroups_gives_the_directly_counted_trace() {
        let (p, stop) = (1_000_003, Stop::default());
        let field = Field::new(&p.into(), VectorPath::available()[0]);
        for (l, exponent) in [(13, 1), (29, 1), (31, 1), (61, 1), (97, 1), (211, 1), (241, 1), (5, 2), (7, 2), (13, 2)]
        {
            let (modulus, driver) = (u64::from(l).pow(exponent), Driver { prime: l, supervisor: None, stop: &stop });
            let trace_of = |lambda: u64| (lambda + p * inverse_mod(lambda, modulus)) % modulus;
            assert!(!Subgroup::choices(l, exponent).is_empty());
            for (curve, h) in kernels(&field, l, exponent).take(2) {
                let (ring, units) = (QuotientRing::new(&h), units(l.into(), modulus));
                let trace = direct_trace(&curve.to_curve().unwrap(), p as u32).rem_euclid(modulus as i64) as u64;
                let lambda = crate::sea::eigenvalue::in_whole_ring(&curve, &ring, modulus, &units, driver);
                let lambda = lambda.unwrap().unwrap();
                assert_eq!(trace_of(lambda), trace);
                // Those that agree with it in what is known beforehand.
                let symbol = |c: u64| crate::integer::small::kronecker(c as i64, l.into());
                let mut candidates = units.clone();
                candidates.retain(|&c| symbol(c) == symbol(lambda));
                candidates.retain(|&c| exponent == 1 || c % u64::from(l) == lambda % u64::from(l));
                for subgroups in Subgroup::choices(l, exponent) {
                    let found = eigenvalue(&curve, &ring, modulus, &candidates, &subgroups, driver);
                    assert_eq!(found, Ok(Some(lambda)), "{subgroups:?} mod {modulus}");
                }
            }
        }
    }

    /// Over so small a field the conjugates of a period are often equal.
    #[test]
    fn a_period_of_too_low_a_degree_gives_no_answer() {
        let (field, stop) = (Field::new(&251.into(), VectorPath::available()[0]), Stop::default());
        let (driver, units, mut declined) = (Driver { prime: 29, supervisor: None, stop: &stop }, units(29, 29), 0);
        let is_ordinary = |curve: &ShortCurve| curve.to_curve().is_ok_and(|curve| direct_trace(&curve, 251) != 0);
        let curves = (1..251).flat_map(|a| (1..4).map(move |b| [a, b]));
        for curve in curves.map(|[a, b]| ShortCurve { a: field.int(a), b: field.int(b) }).filter(is_ordinary) {
            let Some(h) = kernel(&curve, 29, 1) else { continue };
            let expected = eigenvalue_among(&curve, &h, 1..29, Eigenvalue::WholeRing, driver).unwrap();
            match eigenvalue(&curve, &QuotientRing::new(&h), 29, &units, &Subgroup::choices(29, 1)[0], driver).unwrap()
            {
                None => declined += 1,
                found => assert_eq!(found, expected),
            }
        }
        assert!(declined > 0);
    }

    #[test]
    fn a_large_field_takes_a_lift_that_agrees_with_the_whole_ring() {
        let (field, stop) = (&fields(&[1600])[0], Stop::default());
        let (way, driver) =
            (Eigenvalue::choose(Costs::new(field), 181, 1), Driver { prime: 181, supervisor: None, stop: &stop });
        let (curve, h) = kernels(field, 181, 1).next().unwrap();
        let whole = eigenvalue_among(&curve, &h, 1..181, Eigenvalue::WholeRing, driver).unwrap().unwrap();
        let (ring, subgroups) = (QuotientRing::new(&h), way.subgroups(181, 1).unwrap());
        assert_eq!(eigenvalue(&curve, &ring, 181, &units(181, 181), &subgroups, driver), Ok(Some(whole)));
    }
}
