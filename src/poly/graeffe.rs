//! Graeffe's root squaring: if f = e(X²) + X·o(X²), the roots of e² − X·o² are the squares of those of f.
//!
//! A sum Σ w/(X − α) over the roots α can be carried along, as its numerator over f. Since 1/(X − α) is
//! (X + α)/(X² − α²), the odd part of that sum has the weights w at the squared roots, and the even part has w·α.
//! So the steps can multiply each weight by any power of its root, one bit of the exponent at a time.

use rug::Integer;

use super::Poly;
use crate::kernel::{Batch, Carried, Graeffe, LimbGraeffe, Residues};
use crate::runtime::{Operand, Stepwise, Stop, Stopped};

/// A monic polynomial, and a numerator of lower degree if one is carried.
#[derive(Clone, Debug, PartialEq)]
pub struct Squared<'f> {
    pub denominator: Poly<'f>,
    pub numerator: Option<Poly<'f>>,
}

impl<'f> Squared<'f> {
    fn step(&mut self, keeps_even: bool) {
        let (field, sign) =
            (self.denominator.field(), if self.denominator.degree().is_multiple_of(2) { 1 } else { -1 });
        let parts =
            |f: &Poly<'f>| [0, 1].map(|parity| Poly::new(field, f.coefficients().iter().skip(parity).step_by(2)));
        let [e, o] = parts(&self.denominator);
        if let Some(numerator) = &mut self.numerator {
            let [u, v] = parts(numerator);
            *numerator = if keeps_even { u * &e - (v * &o).shift_up(1) } else { v * &e - u * &o } * sign;
        }
        self.denominator = (e.square() - o.square().shift_up(1)) * sign;
    }
}

/// A fraction on its way, in the form whose steps are the quickest.
enum Running<'f> {
    Plain(Squared<'f>),
    /// It is times the radix of the limbs.
    OnLimbs(LimbGraeffe<'f>),
    /// Both are times the plan's radix.
    OnLanes {
        plan: Box<Graeffe<'f>>,
        lower_terms: Residues,
        numerator: Option<Residues>,
    },
}

impl<'f> Running<'f> {
    fn new(fraction: Squared<'f>) -> Self {
        let (field, degree) = (fraction.denominator.field(), fraction.denominator.degree());
        let is_on_lanes = field.path().width() > 1 && field.p().is_odd();
        let scaled = |f: &Poly, radix: &Integer| f.scale(&field.element(radix)).to_batch().slice(0..degree);
        if is_on_lanes
            && fraction.numerator.is_none()
            && let Some(radix) = field.kernel().limb_radix()
            && let Some(steps) = LimbGraeffe::new(field.kernel(), &scaled(&fraction.denominator, radix))
        {
            return Self::OnLimbs(steps);
        }
        let Some(plan) = is_on_lanes.then(|| Graeffe::new(field.kernel(), degree)).flatten() else {
            return Self::Plain(fraction);
        };
        let residues = |f: &Poly| plan.residues(&scaled(f, plan.radix()));
        let (lower_terms, numerator) = (residues(&fraction.denominator), fraction.numerator.as_ref().map(residues));
        Self::OnLanes { plan: Box::new(plan), lower_terms, numerator }
    }
}

/// The roots of a polynomial, squared some number of times.
pub struct RootSquaring<'f> {
    start: Poly<'f>,
    steps: u32,
    steps_left: u32,
    /// The power of each root that is to become its weight.
    exponent: Option<Integer>,
    running: Running<'f>,
}

impl<'f> RootSquaring<'f> {
    /// For an f that is not zero. With an exponent m below 2^steps, the numerator ends as that of Σ α^m/(X − β), where
    /// β is what has become of α.
    pub fn new(f: &Poly<'f>, steps: u32, exponent: Option<&Integer>) -> Self {
        let denominator = f.monic();
        let running = Running::new(Squared { numerator: exponent.map(|_| denominator.derivative()), denominator });
        Self { start: f.clone(), steps, steps_left: steps, exponent: exponent.cloned(), running }
    }

    /// What the steps so far have made.
    pub fn squared(&self) -> Squared<'f> {
        let field = self.start.field();
        let unscaled =
            |a: Batch, radix: &Integer| Poly::from_batch(field, &a).scale(&(field.one() / field.element(radix)));
        let lead = Poly::monomial(field, self.start.degree());
        match &self.running {
            Running::Plain(fraction) => fraction.clone(),
            Running::OnLimbs(steps) => {
                let radix = field.kernel().limb_radix().expect("the steps are on limbs");
                Squared { denominator: unscaled(steps.lower_terms(), radix) + lead, numerator: None }
            }
            Running::OnLanes { plan, lower_terms, numerator } => {
                let poly = |a: &Residues| unscaled(plan.digits(a.clone()), plan.radix());
                Squared { denominator: poly(lower_terms) + lead, numerator: numerator.as_ref().map(poly) }
            }
        }
    }
}

impl Stepwise for RootSquaring<'_> {
    fn steps_left(&self) -> u32 {
        self.steps_left
    }

    fn step(&mut self) {
        let keeps_even = self.exponent.as_ref().is_some_and(|m| m.get_bit(self.steps - self.steps_left));
        self.steps_left -= 1;
        match &mut self.running {
            Running::OnLanes { plan, lower_terms, numerator } => {
                plan.step(lower_terms, numerator.as_mut().map(|numerator| Carried { numerator, keeps_even }))
            }
            Running::OnLimbs(steps) => steps.step(),
            Running::Plain(fraction) => fraction.step(keeps_even),
        }
    }

    fn operands(&self) -> Vec<Operand> {
        let carried = self.exponent.clone().map(Operand::Number);
        [(&self.start).into(), Operand::Number(self.steps.into())].into_iter().chain(carried).collect()
    }

    /// The denominator, and then any numerator.
    fn state(&self) -> Vec<Integer> {
        let Squared { denominator, numerator } = self.squared();
        let polys = [Some(denominator), numerator];
        polys.iter().flatten().flat_map(|f| f.coefficients().iter()).map(|c| c.to_integer()).collect()
    }

    fn resume(&mut self, steps_left: u32, state: &[Integer]) {
        let (field, len) = (self.start.field(), self.start.len());
        let poly = |coefficients: &[Integer]| Poly::new(field, coefficients.iter().map(|c| field.element(c)));
        let Some((denominator, numerator)) = state.split_at_checked(len) else { return };
        let room = if self.exponent.is_some() { len - 1 } else { 0 };
        if steps_left <= self.steps_left && denominator[len - 1] == 1 && numerator.len() <= room {
            let numerator = self.exponent.as_ref().map(|_| poly(numerator));
            self.running = Running::new(Squared { denominator: poly(denominator), numerator });
            self.steps_left = steps_left;
        }
    }
}

impl Poly<'_> {
    /// The monic polynomial whose roots are the 2^steps-th powers of the roots of this one, which is not zero.
    pub fn graeffe(&self, steps: u32, stop: &Stop) -> Result<Self, Stopped> {
        let mut squaring = RootSquaring::new(self, steps, None);
        squaring.run(stop)?;
        Ok(squaring.squared().denominator)
    }
}
