//! Modular polynomials and class polynomials. They are written a term at a time, since they can be huge.

use std::fmt;

use rug::Integer;
use serde::ser::{Serialize, SerializeMap, Serializer};

use super::progress::StageWatch;
use super::{Options, parse};
use crate::cm::{ClassInvariant, check_discriminant};
use crate::endomorphism::{ClassMethod, class_polynomial};
use crate::error::{Result, refuse};
use crate::field::{Field, check_modulus};
use crate::format::polynomial::{write_bivariate, write_univariate};
use crate::format::record::Value;
use crate::modpoly::{Algorithm, Evaluation, Invariant, Shape, Table, Term};
use crate::poly::Poly;

/// The JSON fields of a polynomial and of its derivatives.
const FIELDS: [&str; 3] = ["coefficients", "derivative", "second_derivative"];

/// A request for Φ(x, y), or for Φ(X, x) at some points X.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Modpoly {
    /// A prime of at most 200,000.
    pub level: u32,
    /// The modular function.
    pub invariant: Invariant,
    /// A prime to reduce by.
    pub modulus: Option<Integer>,
    /// The points, which share one pass. With none, the whole polynomial is given.
    pub points: Vec<Integer>,
    /// The algorithm for points of a prime field. By default it is chosen by time and memory.
    pub algorithm: Option<Algorithm>,
    /// Whether the first two derivatives in the first variable are wanted too.
    pub derivatives: bool,
}

impl Modpoly {
    /// The whole polynomial over Z.
    pub fn new(level: u32, invariant: Invariant) -> Self {
        Self { level, invariant, modulus: None, points: Vec::new(), algorithm: None, derivatives: false }
    }
}

#[derive(Clone)]
enum Body {
    /// With one more than the number of derivatives.
    Whole { table: Table, orders: usize },
    /// The value and its derivatives, each with the constant first.
    At { point: Integer, jet: Vec<Vec<Integer>> },
}

/// A modular polynomial, or its value at one point. It displays as PARI/GP reads it, a line for each derivative.
#[derive(Clone)]
pub struct ModularPolynomial {
    shape: Shape,
    modulus: Option<Integer>,
    body: Body,
}

/// The rows of one derivative of a whole polynomial.
struct Rows<'t> {
    by_row: Vec<Vec<Term<'t>>>,
    order: usize,
    modulus: Option<&'t Integer>,
}

impl<'t> Rows<'t> {
    fn new(table: &'t Table, order: usize, modulus: Option<&'t Integer>) -> Self {
        let mut by_row: Vec<Vec<Term>> = (0..table.shape().level + 2).map(|_| Vec::new()).collect();
        for term in table.terms() {
            by_row[term.a].push(term);
        }
        Self { by_row, order, modulus }
    }

    fn len(&self) -> usize {
        self.by_row.len() - self.order
    }

    /// The coefficient of x^a. It comes from that of x^(a + order), times (a + 1)⋯(a + order).
    fn row(&self, a: usize) -> Vec<Integer> {
        let (mut row, factor) = (vec![Integer::ZERO; self.by_row.len()], (a + 1..=a + self.order).product::<usize>());
        for term in &self.by_row[a + self.order] {
            row[term.b] = self.modulus.into_iter().fold(term.coefficient() * factor, Integer::modulo);
        }
        row
    }
}

/// A list of integers as decimal strings.
struct Decimals<T>(T);

impl<T: AsRef<[Integer]>> Serialize for Decimals<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.as_ref().iter().map(Value::integer))
    }
}

impl Serialize for Rows<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq((0..self.len()).map(|a| Decimals(self.row(a))))
    }
}

impl ModularPolynomial {
    /// The point, unless this is the whole polynomial.
    pub fn point(&self) -> Option<&Integer> {
        if let Body::At { point, .. } = &self.body { Some(point) } else { None }
    }

    /// The polynomial (`order` 0) or a derivative that was asked for. Entry `[a][b]` goes with xᵃyᵇ, and a value
    /// at a point is a single row.
    pub fn coefficients(&self, order: usize) -> Option<Vec<Vec<Integer>>> {
        match &self.body {
            Body::At { jet, .. } => jet.get(order).map(|row| vec![row.clone()]),
            Body::Whole { table, orders } => {
                let rows = (order < *orders).then(|| Rows::new(table, order, self.modulus.as_ref()))?;
                Some((0..rows.len()).map(|a| rows.row(a)).collect())
            }
        }
    }
}

impl fmt::Debug for ModularPolynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ModularPolynomial")
            .field("shape", &self.shape)
            .field("point", &self.point())
            .finish_non_exhaustive()
    }
}

impl fmt::Display for ModularPolynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let orders = match &self.body {
            Body::Whole { orders, .. } => *orders,
            Body::At { jet, .. } => jet.len(),
        };
        for order in 0..orders {
            f.write_str(if order > 0 { "\n" } else { "" })?;
            match &self.body {
                Body::At { jet, .. } => write_univariate(f, &jet[order], "x")?,
                Body::Whole { table, .. } => {
                    let rows = Rows::new(table, order, self.modulus.as_ref());
                    write_bivariate(f, rows.len(), |a| rows.row(a))?;
                }
            }
        }
        Ok(())
    }
}

impl Serialize for ModularPolynomial {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("level", &self.shape.level)?;
        map.serialize_entry("invariant", self.shape.invariant.name())?;
        if let Some(p) = &self.modulus {
            map.serialize_entry("p", &Value::integer(p))?;
        }
        match &self.body {
            Body::At { point, jet } => {
                map.serialize_entry("at", &Value::integer(point))?;
                FIELDS.iter().zip(jet).try_for_each(|(field, row)| map.serialize_entry(field, &Decimals(row)))?;
            }
            Body::Whole { table, orders } => {
                for order in 0..*orders {
                    map.serialize_entry(FIELDS[order], &Rows::new(table, order, self.modulus.as_ref()))?;
                }
            }
        }
        map.end()
    }
}

/// The whole polynomial, or one result for each point.
pub fn modpoly(request: &Modpoly, options: &Options) -> Result<Vec<ModularPolynomial>> {
    let Modpoly { modulus, points, algorithm, .. } = request;
    let shape = Shape { invariant: request.invariant, level: parse::check_level(&request.level.into())? as usize };
    modulus.iter().try_for_each(check_modulus)?;
    if algorithm.is_some_and(|algorithm| algorithm != Algorithm::One) && (modulus.is_none() || points.is_empty()) {
        refuse!("Algorithm 2 and the hybrid evaluate at a point of a prime field, so they need -p and --at");
    }
    let orders = if request.derivatives { 3 } else { 1 };
    let bodies = options.run(|path| {
        let watch = StageWatch::new(options, "modular polynomial");
        let progress = |done, total| watch.report(done, total);
        let evaluation = Evaluation::new(shape, path, options.stop())?.reporting_to(&progress);
        if points.is_empty() {
            return Ok(vec![Body::Whole { table: evaluation.table(modulus.as_ref())?, orders }]);
        }
        let Some(p) = modulus else {
            let jets = evaluation.at_integers(points, orders)?;
            return Ok(points.iter().cloned().zip(jets).map(|(point, jet)| Body::At { point, jet }).collect());
        };
        let field = options.with_any_card(Field::new(p, path), Some(shape.level))?;
        let points: Vec<_> = points.iter().map(|x| field.element(x)).collect();
        let integers = |poly: &Poly| (0..shape.level + 2).map(|b| poly.coefficient(b).to_integer()).collect();
        let jets = points.iter().zip(field.on_card(options.stop(), || evaluation.at(&points, orders, *algorithm))?);
        Ok(jets.map(|(x, jet)| Body::At { point: x.to_integer(), jet: jet.iter().map(integers).collect() }).collect())
    })?;
    Ok(bodies.into_iter().map(|body| ModularPolynomial { shape, modulus: modulus.clone(), body }).collect())
}

/// A class polynomial. It displays as PARI/GP reads it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ClassPolynomial {
    /// Its discriminant.
    pub discriminant: i64,
    /// The function whose values are its roots.
    pub invariant: Invariant,
    /// The prime that it is reduced by.
    pub modulus: Option<Integer>,
    /// With the constant first.
    pub coefficients: Vec<Integer>,
}

impl fmt::Display for ClassPolynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_univariate(f, &self.coefficients, "x")
    }
}

impl Serialize for ClassPolynomial {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("discriminant", &Value::integer(self.discriminant))?;
        if self.invariant != Invariant::Classical {
            map.serialize_entry("invariant", self.invariant.name())?;
        }
        if let Some(p) = &self.modulus {
            map.serialize_entry("p", &Value::integer(p))?;
        }
        map.serialize_entry(FIELDS[0], &Decimals(&self.coefficients))?;
        map.end()
    }
}

/// H_D for a negative discriminant, over Z or modulo a prime. By default the method is the faster one that fits
/// in memory.
pub fn classpoly(
    discriminant: &Integer,
    modulus: Option<&Integer>,
    method: Option<ClassMethod>,
    options: &Options,
) -> Result<ClassPolynomial> {
    classpoly_in(Invariant::Classical, discriminant, modulus, method, options)
}

/// The same for any invariant. γ₂ needs a D prime to 3, and Weber's functions one that is not 5 mod 8 or a multiple of 32.
pub fn classpoly_in(
    function: Invariant,
    discriminant: &Integer,
    modulus: Option<&Integer>,
    method: Option<ClassMethod>,
    options: &Options,
) -> Result<ClassPolynomial> {
    let discriminant = check_discriminant(discriminant)?;
    let (invariant, rule) = match function {
        Invariant::Classical => (Some(ClassInvariant::J), ""),
        Invariant::Gamma2 => (ClassInvariant::gamma2(discriminant), "a multiple of 3"),
        Invariant::Weber => (ClassInvariant::weber(discriminant), "5 mod 8 or a multiple of 32"),
    };
    let Some(invariant) = invariant else { refuse!("{} gives no class invariant when D is {rule}", function.name()) };
    modulus.into_iter().try_for_each(check_modulus)?;
    let coefficients = options.run(|path| {
        let watch = StageWatch::new(options, "class polynomial");
        class_polynomial(discriminant, invariant, modulus, method, path, options.stop(), &|done, total| {
            watch.report(done, total)
        })
    })?;
    Ok(ClassPolynomial { discriminant, invariant: function, modulus: modulus.cloned(), coefficients })
}
