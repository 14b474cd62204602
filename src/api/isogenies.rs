//! The rational isogenies of one prime degree.

use std::fmt;

use rug::Integer;

use super::{Options, parse};
use crate::curve::{Curve, ShortCurve};
use crate::endomorphism::{IsogenyClass, large_isogenies};
use crate::error::{Result, out_of_reach};
use crate::field::Fp;
use crate::format::polynomial::in_x_over;
use crate::format::record::{Record, Value};
use crate::isogeny::{self, Fraction, Maps, rational_isogenies};
use crate::poly::Poly;

/// An isogeny takes (x, y) to (`x_numerator`/`x_denominator`, y·`y_numerator`/`y_denominator`). These are polynomials in
/// x, with the constant first.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RationalMaps {
    /// The numerator of the abscissa.
    pub x_numerator: Vec<Integer>,
    /// Its denominator, which is monic.
    pub x_denominator: Vec<Integer>,
    /// The numerator of the ordinate, without its factor y.
    pub y_numerator: Vec<Integer>,
    /// Its denominator, which is monic.
    pub y_denominator: Vec<Integer>,
}

/// A normalized isogeny of prime degree between two curves in short Weierstrass form, or at the end of a
/// [`path`](super::path) an isomorphism.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Isogeny {
    /// Its degree.
    pub degree: u32,
    /// The short form of the curve that it starts from.
    pub domain: Curve,
    /// Its image.
    pub codomain: Curve,
    /// The monic polynomial whose roots are the abscissas of the kernel, with the constant first.
    pub kernel: Vec<Integer>,
    /// For an isomorphism, the u for which it takes (x, y) to (u²·x, u³·y).
    pub scale: Option<Integer>,
    /// The rational maps, after [`with_maps`](Self::with_maps).
    pub maps: Option<RationalMaps>,
}

fn numbers(polynomial: &Poly) -> Vec<Integer> {
    polynomial.coefficients().iter().map(|c| c.to_integer()).collect()
}

impl Isogeny {
    pub(super) fn new(isogeny::Isogeny { image, kernel }: &isogeny::Isogeny) -> Result<Self> {
        let (domain, codomain) = (image.domain.to_curve()?, image.codomain.to_curve()?);
        Ok(Self { degree: image.level as u32, domain, codomain, kernel: numbers(kernel), scale: None, maps: None })
    }

    pub(super) fn isomorphism<'f>(curve: &ShortCurve<'f>, u: &Fp<'f>) -> Result<Self> {
        let (domain, codomain) = (curve.to_curve()?, curve.twist(&u.square()).to_curve()?);
        Ok(Self { degree: 1, domain, codomain, kernel: vec![1.into()], scale: Some(u.to_integer()), maps: None })
    }

    /// The same isogeny with its rational maps, which it then writes too.
    #[must_use]
    pub fn with_maps(self) -> Self {
        let field = &self.domain.plain_field();
        let kernel = Poly::new(field, self.kernel.iter().map(|c| field.numbered(c)));
        let Maps { abscissa, ordinate } = match self.scale.as_ref().map(|u| field.numbered(u)) {
            Some(u) => Maps {
                abscissa: Fraction { numerator: Poly::scalar(&u.square()).shift_up(1), denominator: kernel.clone() },
                ordinate: Fraction { numerator: Poly::scalar(&u.cube()), denominator: kernel },
            },
            None => isogeny::Isogeny::with_kernel(&self.domain.short(field), self.degree as usize, kernel).maps(),
        };
        let maps = RationalMaps {
            x_numerator: numbers(&abscissa.numerator),
            x_denominator: numbers(&abscissa.denominator),
            y_numerator: numbers(&ordinate.numerator),
            y_denominator: numbers(&ordinate.denominator),
        };
        Self { maps: Some(maps), ..self }
    }

    fn record(&self) -> Record {
        let element = |number: &Integer| Value::element(self.domain.field(), number);
        let elements = |numbers: &[Integer]| numbers.iter().map(element).collect::<Value>();
        let record = Record::default()
            .integer("p", self.domain.p())
            .text_if("modulus", self.domain.field().modulus_text())
            .with("j", element(&self.codomain.j_invariant()))
            .with_if("a", self.codomain.coefficient("a").map(element))
            .with_if("b", self.codomain.coefficient("b").map(element))
            .with_if("domain_a", self.domain.coefficient("a").map(element))
            .with_if("domain_b", self.domain.coefficient("b").map(element))
            .with("degree", self.degree)
            .with("kernel", elements(&self.kernel))
            .with_if("scale", self.scale.as_ref().map(element));
        let Some(maps) = &self.maps else { return record };
        record
            .with("x_numerator", elements(&maps.x_numerator))
            .with("x_denominator", elements(&maps.x_denominator))
            .with("y_numerator", elements(&maps.y_numerator))
            .with("y_denominator", elements(&maps.y_denominator))
    }
}

written_as_record!(Isogeny);

impl fmt::Display for Isogeny {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let field = self.domain.field();
        let in_x = |coefficients: &[Integer]| in_x_over(field, coefficients);
        write!(f, "j = {}", field.element_text(&self.codomain.j_invariant()))?;
        for (name, value) in self.codomain.model().coefficients() {
            write!(f, ", {name} = {}", field.element_text(value))?;
        }
        write!(f, ", kernel = {}, degree = {}", in_x(&self.kernel), self.degree)?;
        for (name, value) in self.domain.model().coefficients() {
            write!(f, ", domain_{name} = {}", field.element_text(value))?;
        }
        if let Some(scale) = &self.scale {
            write!(f, ", scale = {}", field.element_text(scale))?;
        }
        let Some(maps) = &self.maps else { return Ok(()) };
        write!(f, ", x_map = ({})/({})", in_x(&maps.x_numerator), in_x(&maps.x_denominator))?;
        write!(f, ", y_map = y*({})/({})", in_x(&maps.y_numerator), in_x(&maps.y_denominator))
    }
}

pub(super) fn check_characteristic(curve: &Curve) -> Result<()> {
    if *curve.p() <= 3 {
        out_of_reach!("p is 2 or 3, where a curve has no short Weierstrass form to normalize an isogeny on");
    }
    Ok(())
}

/// Every rational isogeny of a prime degree, by the j-invariants of the images. p must exceed 3.
pub fn isogenies(curve: &Curve, degree: u32, options: &Options) -> Result<Vec<Isogeny>> {
    parse::check_level(&degree.into())?;
    options.counting_over_prime("isogenies", curve, |counter| {
        check_characteristic(curve)?;
        let (trace, watched) = (counter.trace_before_level(curve, degree)?, options.watched_evaluator());
        let (domain, evaluator) = (curve.short(counter.field), watched.as_ref().unwrap_or(counter.evaluator));
        if let Some(trace) = &trace {
            let class = IsogenyClass { p: curve.p(), trace, evaluator: counter.evaluator, stop: counter.stop };
            if let Some(isogenies) = large_isogenies(class, &domain, degree as usize)? {
                return isogenies.iter().map(Isogeny::new).collect();
            }
        }
        rational_isogenies(&domain, degree as usize, trace.as_ref(), evaluator, counter.stop)?
            .iter()
            .map(Isogeny::new)
            .collect()
    })
}
