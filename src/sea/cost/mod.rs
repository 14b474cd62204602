//! A model of what each step costs: counts of elementary operations, each at its rate in nanoseconds.
//!
//! The planner uses only ratios, which change little between machines with the same vector path.

mod atkin;
mod card;
mod powers;

pub use atkin::Profitable;

use card::CardCosts;

use super::abelian::Subgroup;
use super::match_sort::is_on_lanes;
use super::rates::Rates;
use super::{Congruence, Kind};
use crate::field::{Field, RootTest};
use crate::kernel::lanes::DIGIT_BITS;
use crate::kernel::{LimbGraeffe, PAIRED_DIGITS, points_needed, transform_len};
use crate::modpoly::{GAMMA2_LEVELS, Invariant, Shape, WEBER_LEVELS, fits_table};
use crate::poly::half_gcd_len;
use crate::poly::quotient::schoolbook_degree;

/// The size of a transform prime.
const PRIME_BITS: f64 = 49.5;
/// What a term of a conversion costs with the integer multiply-add, as a share of one without.
const PAIRED_SHARE: f64 = 0.55;
/// Up to this size of p, a term in an extension costs this share of a full one.
const SMALL_BITS: f64 = 22.0;
const SMALL_SHARE: f64 = 0.3;
/// Making the plan of a quotient ring costs about as much as this many squares in it.
const RING_SQUARES: f64 = 12.0;
/// The products that the Weber descent is worth, on average: only the third of all curves that have odd order need it.
const DESCENT_PRODUCTS: f64 = 40.0;
/// The calls of the kernel's routines that finding a volcano's order and primes is worth.
const VOLCANO_CALLS: f64 = 4e4;
/// A step on a volcano slows down as this power of ℓ/150.
const STEP_GROWTH: f64 = 0.3;
/// An inversion in an extension costs about as much as this many products.
const INVERSION_PRODUCTS: f64 = 20.0;
/// What a product in the final search is charged, in terms of a dot product: on the lanes, in a fixed number of limbs,
/// and in an extension. Whole counts are quickest with these.
const LANE_PRODUCT_TERMS: f64 = 0.25;
const FIXED_PRODUCT_TERMS: f64 = 1.0;
const EXTENSION_PRODUCT_TERMS: f64 = 2.0;
/// One level of a half-gcd costs about as much as this many products in a ring of the whole degree.
const HALF_GCD_PRODUCTS: f64 = 6.0;
/// One step of an inversion modulo a polynomial costs about as much as this many products in the field, besides the
/// halving.
const EUCLID_PRODUCTS: f64 = 130.0;
/// The products that a multiple of a point takes for each bit, by division values.
const LADDER_PRODUCTS: f64 = 20.0;
/// Below this size of p no abelian lift pays, and a plan spends no time on them.
const ABELIAN_BITS: f64 = 300.0;
/// Beyond this level, Newton's iteration takes over from Elkies's quadratic recurrence.
const NEWTON_LEVEL: f64 = 470.0;
/// On the card it takes as long as this many products in the ring of the kernel.
const NEWTON_PRODUCTS: f64 = 40.0;

/// The work of a [`RootTest`] that depends on p alone.
#[derive(Clone, Copy)]
struct RootTestSize {
    /// The bits of c and of m, which take a square each. They are 0 where no quotient ring is needed.
    c_bits: f64,
    m_bits: f64,
    steps: f64,
    carries: bool,
}

/// One of a field's root tests.
#[derive(Clone, Copy)]
pub struct TestCost {
    pub index: usize,
    pub cost: f64,
}

/// One way to an eigenvalue by abelian lifts.
pub struct AbelianLift {
    pub subgroups: Vec<Subgroup>,
    pub cost: f64,
}

#[derive(Clone, Copy)]
pub struct Costs {
    rates: Rates,
    /// The size of q, the degree n, and the sizes of p.
    bits: f64,
    coordinates: usize,
    p_bits: f64,
    digits: f64,
    limbs: f64,
    lanes: f64,
    half_gcd_len: f64,
    schoolbook_degree: usize,
    /// The limbs of the integer multiply-add, if small rings and gcds work on those.
    short_limbs: Option<usize>,
    is_paired: bool,
    searches_on_lanes: bool,
    root_tests: [Option<RootTestSize>; 2],
    card: Option<CardCosts>,
}

/// φ(ℓ^k)/2, the degree of the polynomial for the generators of a cyclic kernel of order ℓ^k.
pub fn kernel_degree(l: u32, exponent: u32) -> usize {
    (f64::from(l).powi(exponent as i32) * f64::from(l - 1) / f64::from(2 * l)) as usize
}

impl Costs {
    pub fn new(field: &Field) -> Self {
        Self::with_rates(field, Rates::of(field.path()))
    }

    pub fn with_rates(field: &Field, rates: Rates) -> Self {
        let (bits, path) = (f64::from(field.bits()), field.path());
        let size = |test: &RootTest| RootTestSize {
            c_bits: (test.c.significant_bits() - 1).into(),
            m_bits: if test.carries || test.squarings_for_m().is_some() {
                0.0
            } else {
                test.m.significant_bits().into()
            },
            steps: test.k.into(),
            carries: test.carries,
        };
        Self {
            rates,
            bits,
            coordinates: field.degree(),
            p_bits: field.prime_field().bits().into(),
            digits: (field.prime_field().bits() + 4).div_ceil(DIGIT_BITS).into(),
            limbs: field.prime_field().width() as f64,
            lanes: path.width() as f64,
            half_gcd_len: half_gcd_len(field) as f64,
            schoolbook_degree: schoolbook_degree(field),
            short_limbs: field.short_limbs(),
            is_paired: path.has_ifma(),
            searches_on_lanes: is_on_lanes(field),
            root_tests: [0, 1].map(|index| field.root_tests().get(index).map(size)),
            card: field.card().map(|card| CardCosts::new(card.least(), bits)),
        }
    }

    pub fn bits(self) -> f64 {
        self.bits
    }

    fn n(self) -> f64 {
        self.coordinates as f64
    }

    /// The transform primes of all points, for sums of products of so many elements in a ring of this degree.
    fn primes(self, factors: f64, degree: usize) -> f64 {
        let bits = factors * self.p_bits + (factors - 1.0) * (degree as f64).log2() + 3.0;
        points_needed(factors as u32, self.coordinates) as f64 * (bits / PRIME_BITS).ceil()
    }

    /// The vectors that hold one coefficient modulo those primes. A last one that is half full counts as half.
    fn groups(self, factors: f64, degree: usize) -> f64 {
        (2.0 * self.primes(factors, degree) / self.lanes).ceil() / 2.0
    }

    /// Transforms for a ring of this degree, of so many groups in all.
    fn transforms(self, degree: usize, groups: f64) -> f64 {
        let len = transform_len(degree) as f64;
        groups * len * len.log2() * self.rates.level
    }

    /// A conversion between the residues for so many factors: each kept prime meets each of the others.
    fn rebase(self, degree: usize, from: f64, to: f64) -> f64 {
        let (kept, all) = (self.primes(1.0, degree), self.primes(from, degree) + self.primes(to, degree));
        let term = self.rates.term * if self.is_paired { PAIRED_SHARE } else { 1.0 };
        (degree as f64 / self.lanes).ceil() * (kept * (all - 2.0 * kept) * term + all * self.rates.vector)
    }

    /// A conversion from digits to the residues for so many factors, or back.
    fn spread(self, degree: usize, factors: f64) -> f64 {
        let terms = self.n() * self.digits * if self.is_small() { SMALL_SHARE } else { 1.0 };
        degree as f64 * self.groups(factors, degree).ceil() * (terms * self.rates.term + self.rates.vector)
    }

    /// Whether the products of coordinates are so short that they need no second word.
    fn is_small(self) -> bool {
        self.coordinates > 1 && self.p_bits <= SMALL_BITS
    }

    /// A product of two vectors of elements by the integer multiply-add, or its reduction.
    fn limb_product(self, limbs: usize) -> f64 {
        (limbs * limbs) as f64 * PAIRED_SHARE * self.rates.term
    }

    /// So many times d² such terms, a lane each. The ends of a vector and its reductions add about 7 products.
    fn limb_terms(self, limbs: usize, degree: usize, terms: f64) -> f64 {
        (degree as f64 / self.lanes).ceil() * (terms * degree as f64 + 7.0) * self.limb_product(limbs)
    }

    /// The limbs of a ring that works on them.
    fn ring_limbs(self, degree: usize) -> Option<usize> {
        self.short_limbs.filter(|_| degree <= self.schoolbook_degree)
    }

    /// One square modulo a polynomial of this degree.
    pub fn square(self, degree: usize) -> f64 {
        if let Some(card) = self.card_for(degree) {
            return card.ring_product(degree);
        }
        let (wide, narrow) = (self.groups(3.0, degree), self.groups(2.0, degree));
        if self.coordinates > 1 {
            return self.transforms(degree, 10.0 * narrow) + 7.0 * self.spread(degree, 2.0) + 14.0 * self.rates.call;
        }
        if let Some(limbs) = self.ring_limbs(degree) {
            return self.limb_terms(limbs, degree, 1.15) + self.rates.call;
        }
        if degree <= self.schoolbook_degree {
            let terms = 1.5 * (degree * degree) as f64 * wide.ceil();
            return terms * self.rates.term + 2.0 * self.spread(degree, 3.0) + 2.0 * self.rates.call;
        }
        self.transforms(degree, 2.0 * wide + 3.0 * narrow) + 2.0 * self.rebase(degree, 3.0, 2.0) + self.rates.call
    }

    /// One general product, which starts and ends in digits and allocates as it goes.
    pub fn product(self, degree: usize) -> f64 {
        if let Some(card) = self.card_for(degree) {
            return card.ring_product(degree);
        }
        if let Some(limbs) = self.ring_limbs(degree) {
            return self.limb_terms(limbs, degree, 1.7) + 5.0 * self.rates.call;
        }
        let share = if self.is_paired && self.digits >= PAIRED_DIGITS as f64 { PAIRED_SHARE } else { 1.0 };
        let extra = self.spread(degree, 3.0) * share + 4.0 * self.rates.call;
        self.square(degree) + if self.coordinates > 1 { 0.0 } else { extra }
    }

    /// A step that carries a numerator costs as much as two that do not.
    pub fn graeffe_step(self, degree: usize, carries: bool) -> f64 {
        if let Some(card) = self.card_for(degree) {
            return card.graeffe_step(degree, carries);
        }
        if let Some(limbs) = self.short_limbs.filter(|&limbs| !carries && degree <= LimbGraeffe::max_degree(limbs)) {
            return self.limb_terms(limbs, degree, 0.25) + self.rates.call;
        }
        let groups = self.groups(2.0, degree);
        let separating = degree as f64 * groups * self.rates.vector;
        let step = self.transforms(degree, 3.0 * groups) + separating + self.rebase(degree, 2.0, 2.0) + self.rates.call;
        if carries { 2.0 * step } else { step }
    }

    /// A sum of so many products in F_p, with one reduction, on the vector lanes.
    fn lane_products(self, count: f64) -> f64 {
        ((count + 1.0) * self.digits * self.rates.term + 2.0 * self.rates.vector) * self.digits / self.lanes
    }

    /// One product in the field away from the lanes. Its reduction takes as many products of limbs again.
    fn scalar_product(self) -> f64 {
        2.0 * self.dot_term() + self.n() * self.rates.scalar
    }

    /// One term of a dot product, which is not reduced.
    fn dot_term(self) -> f64 {
        let share = if self.is_small() { SMALL_SHARE / 4.0 } else { 1.0 };
        self.n().powi(2) * share * (self.limbs + 1.0) * self.limbs * self.rates.limb_product
    }

    /// One addition in the final search: five products, about as much as two for its sums, and a look-up.
    pub fn point_addition(self) -> f64 {
        let terms = match self.coordinates {
            1 if self.searches_on_lanes => LANE_PRODUCT_TERMS,
            1 => FIXED_PRODUCT_TERMS,
            _ => EXTENSION_PRODUCT_TERMS,
        };
        let product = terms * self.dot_term();
        7.0 * (product + (self.n() - 1.0) * self.rates.scalar) + self.rates.scalar
    }

    pub fn evaluation(self, l: u32) -> f64 {
        let (level, x) = (l as usize, f64::from(l));
        // γ₂'s polynomial has ℓ²/3 coefficients of about ℓ/8 + 3 limbs, and each row is reduced once.
        let table = if level < GAMMA2_LEVELS {
            self.n() * x * x / 3.0 * (x / 8.0 + 3.0) * (self.limbs + 1.0) * self.rates.limb_product
                + 2.0 * x * self.scalar_product()
        } else {
            DESCENT_PRODUCTS * self.product(level + 1)
        };
        table + self.volcano(l)
    }

    /// The part of an evaluation that walks volcanoes: a floor of about ℓ²/24 curves for each CRT prime. The primes
    /// must exceed the height of Weber's polynomial, and for Algorithm 1 the size of p as well.
    pub fn volcano(self, l: u32) -> f64 {
        let (shape, x) = (Shape { invariant: Invariant::Weber, level: l as usize }, f64::from(l));
        if shape.level < WEBER_LEVELS {
            return 0.0;
        }
        if let Some(floors) = self.floors_on_card(l) {
            return VOLCANO_CALLS * self.rates.call + (shape.height_bits() + self.p_bits) * floors;
        }
        let crt_bits = shape.height_bits() + 4.0 * PRIME_BITS + if fits_table(shape) { 0.0 } else { self.p_bits };
        VOLCANO_CALLS * self.rates.call + crt_bits * x * x / 24.0 * (x / 150.0).powf(STEP_GROWTH) * self.rates.floor_bit
    }

    /// X^q modulo a polynomial of this degree.
    pub fn power_of_x(self, degree: usize) -> f64 {
        (self.p_bits + RING_SQUARES) * self.square(degree) + self.compositions(degree, self.coordinates - 1)
    }

    /// The same by the cheapest of Graeffe's tests. A composition takes 2√d products and d² terms, and a characteristic
    /// polynomial about three times as much. Carrying ends, half of the time, with three powers in the field.
    pub fn root_test(self, l: u32) -> Option<TestCost> {
        let degree = l as usize + 1;
        let in_ring = |bits: f64, compositions: f64| {
            let cost = (bits + RING_SQUARES) * self.square(degree) + compositions * self.compositions(degree, 1);
            if bits > 0.0 { cost } else { 0.0 }
        };
        let costs = self.root_tests.into_iter().flatten().map(|RootTestSize { c_bits, m_bits, steps, carries }| {
            let squaring = (steps + RING_SQUARES) * self.graeffe_step(degree, carries);
            match carries {
                true => squaring + 1.5 * self.bits * self.scalar_product(),
                false => in_ring(c_bits, 3.0) + squaring + in_ring(m_bits, 1.0),
            }
        });
        costs.enumerate().map(|(index, cost)| TestCost { index, cost }).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// The quickest of those ways to the rational roots of the modular polynomial.
    pub fn frobenius(self, l: u32) -> f64 {
        self.root_test(l).map_or(f64::INFINITY, |test| test.cost).min(self.power_of_x(l as usize + 1))
    }

    /// The gcd that follows: ℓ steps of three products on ℓ/2 coefficients, with a vector's worth for the multipliers.
    /// Long polynomials are halved first.
    pub fn roots(self, l: u32) -> f64 {
        let x = f64::from(l);
        if self.coordinates > 1 {
            return x * (x / 2.0 + INVERSION_PRODUCTS) * (self.dot_term() + self.scalar_product());
        }
        let steps = x.min(self.half_gcd_len);
        let halving = (x - steps) / x * self.halving(l as usize);
        let coefficient =
            self.short_limbs.map_or(self.lane_products(3.0), |limbs| 4.5 * self.limb_product(limbs) / self.lanes);
        halving + steps * ((steps / 2.0 + 2.0 * self.lanes) * coefficient + 3.0 * self.rates.call)
    }

    /// The root, the isogeny and its kernel polynomial: 3ℓ²/16 terms of dot products, some products for each
    /// coefficient, and a square root and some inversions. For γ₂, the two derivatives are evaluated only now.
    pub fn isogeny(self, l: u32) -> f64 {
        let x = f64::from(l);
        let derivatives = if (l as usize) < GAMMA2_LEVELS { 2.0 * self.evaluation(l) } else { 0.0 };
        let series = match self.card_for(l as usize / 4).filter(|_| x >= NEWTON_LEVEL) {
            Some(card) => NEWTON_PRODUCTS * card.ring_product(l as usize / 2),
            None => 3.0 * x * x.min(NEWTON_LEVEL) / 16.0 * self.dot_term(),
        };
        derivatives + series + (25.0 * x + self.bits + 400.0) * self.scalar_product()
    }

    /// The eigenvalue on a cyclic subgroup whose order is a power of ℓ.
    pub fn eigenvalue(self, l: u32, exponent: u32) -> f64 {
        let lift = self.cheapest_lift(l, exponent).map_or(f64::INFINITY, |lift| lift.cost);
        lift.min(self.eigenvalue_in_whole_ring(l, exponent))
    }

    /// The cheapest abelian lift, if it is cheaper than the whole ring.
    pub fn abelian_lift(self, l: u32, exponent: u32) -> Option<AbelianLift> {
        self.cheapest_lift(l, exponent).filter(|lift| lift.cost < self.eigenvalue_in_whole_ring(l, exponent))
    }

    fn cheapest_lift(self, l: u32, exponent: u32) -> Option<AbelianLift> {
        if self.coordinates > 1 || self.bits < ABELIAN_BITS {
            return None;
        }
        let degree = (l as usize).pow(exponent - 1) * (l as usize - 1) / 2;
        let shared = self.inversion(degree) + (RING_SQUARES + LADDER_PRODUCTS) * self.product(degree);
        let lifts = Subgroup::choices(l, exponent).into_iter().map(|subgroups| AbelianLift {
            cost: shared + subgroups.iter().map(|&subgroup| self.period(degree, subgroup)).sum::<f64>(),
            subgroups,
        });
        lifts.min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// One period in a ring of this degree: a generator, two or three compositions for each bit of its terms, the traces
    /// of its powers, and in its own ring an inversion, Frobenius, and a search by compositions.
    fn period(self, degree: usize, subgroup: Subgroup) -> f64 {
        let (n, index) = (subgroup.degree(), subgroup.index);
        let generator = LADDER_PRODUCTS * (index as f64).log2() * self.product(degree);
        let round = self.compositions(degree, if subgroup.sums_ordinates() { 3 } else { 2 });
        let traces = (5.0 * (n as f64).sqrt() + RING_SQUARES) * self.product(degree);
        let search = 2.0 * self.compositions(index, index.isqrt());
        generator + (subgroup.terms() as f64).log2() * round + traces + self.inversion(n) + self.power_of_x(n) + search
    }

    fn inversion(self, degree: usize) -> f64 {
        let steps = if self.card_steps(degree).is_some() { 0.0 } else { degree as f64 * EUCLID_PRODUCTS };
        self.halving(degree) + steps * self.scalar_product()
    }

    /// The levels of a half-gcd. The card takes those with long products, and in large fields the steps below them.
    fn halving(self, degree: usize) -> f64 {
        let levels = |costs: Self, degree: usize| (degree as f64).log2() * HALF_GCD_PRODUCTS * costs.product(degree);
        match self.card.map(|card| card.least_halved()).filter(|&short| short < degree) {
            Some(short) => {
                let on_threads = || degree as f64 / short as f64 * levels(self.without_card(), short);
                levels(self, degree) + self.card_steps(degree).unwrap_or_else(on_threads)
            }
            None => levels(self.without_card(), degree),
        }
    }

    /// The eigenvalue by one exponentiation modulo the kernel polynomial. The multiples up to √ℓ of two points take
    /// three products each, and half of the candidates are tried at half a product each. If the sign needs y^p, the
    /// windows add a product for every five bits, and X^p takes three compositions.
    fn eigenvalue_in_whole_ring(self, l: u32, exponent: u32) -> f64 {
        let modulus = f64::from(l).powi(exponent as i32);
        let degree = kernel_degree(l, exponent);
        let candidates = if exponent == 1 { modulus / 2.0 } else { modulus / f64::from(l) };
        let steps = 6.0 * modulus.sqrt() + 0.25 * candidates + RING_SQUARES;
        let image = if self.coordinates > 1 { self.power_of_x(degree) } else { self.compositions(degree, 3) };
        let sign = self.p_bits / 5.0 * self.square(degree) + image + 20.0 * self.product(degree);
        self.power_of_x(degree) + steps * self.product(degree) + if l % 4 == 1 && exponent == 1 { sign } else { 0.0 }
    }

    /// So many compositions with one residue.
    fn compositions(self, degree: usize, count: usize) -> f64 {
        let (d, count) = (degree as f64, count as f64);
        let on_lanes = || d * d * self.groups(2.0, degree).ceil() * self.rates.term;
        let matrix = self.card_for(degree).map_or_else(on_lanes, |card| card.table_sums(degree));
        // Over F_p the baby and giant steps stay in residues.
        let step = if self.coordinates == 1 && degree > self.schoolbook_degree {
            self.square(degree)
        } else {
            1.25 * self.product(degree)
        };
        2.0 * (count * d).sqrt() * step + count * (1.5 * self.product(degree) + matrix)
    }

    /// Telling an Elkies prime from an Atkin prime.
    pub fn splitting(self, l: u32) -> f64 {
        self.evaluation(l) + self.frobenius(l) + self.roots(l)
    }

    /// The work that gave a congruence.
    pub fn of(self, congruence: &Congruence) -> f64 {
        let (l, is_elkies) = (congruence.prime, congruence.kind == Kind::Elkies);
        self.splitting(l)
            + if is_elkies {
                self.isogeny(l) + self.eigenvalue(l, 1) + self.raising(l, congruence.task().exponent)
            } else {
                0.0
            }
    }
}
