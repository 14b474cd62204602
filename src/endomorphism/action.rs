//! The action of ideals on the curves of one trace.
//!
//! Frobenius is π = (t + f·√D)/2, where f is the index of Z[π] in the order of discriminant D. So the prime ideal
//! modulo which √D is r acts by the isogeny on whose kernel π has the eigenvalue (t + f·r)/2.

use rug::Integer;

use crate::cm::{FactorBase, PrimeIdeal, Word};
use crate::curve::ShortCurve;
use crate::error::{Error, Result};
use crate::isogeny::{Graph, Isogeny, rational_isogenies};
use crate::modpoly::{Evaluator, WEBER_LEVELS};
use crate::runtime::Stop;
use crate::sea::{Costs, Driver, Eigenvalue, eigenvalue_among};

/// The time of a step: a fixed part, a part for each unit of ℓ over a field of one word, and one for each of ℓ³ where
/// the modular polynomial must be computed. They are not the planner's rates, which depend on the machine, because
/// they choose the chain that is printed.
const STEP_SECONDS: f64 = 1e-4;
const LEVEL_SECONDS: f64 = 1e-5;
const VOLCANO_SECONDS: f64 = 3e-10;

/// About how long it takes to find an isogeny of this degree.
pub fn step_seconds(p: &Integer, level: f64) -> f64 {
    let words = f64::from(p.significant_bits().max(64)) / 64.0;
    let volcano = if level < WEBER_LEVELS as f64 { 0.0 } else { VOLCANO_SECONDS * level.powi(3) };
    STEP_SECONDS + LEVEL_SECONDS * level * words.powf(1.5) + volcano
}

/// The curves of one trace over a prime field, with what finds their isogenies.
#[derive(Clone, Copy)]
pub struct IsogenyClass<'a> {
    pub p: &'a Integer,
    pub trace: &'a Integer,
    pub evaluator: &'a Evaluator,
    pub stop: &'a Stop,
}

impl IsogenyClass<'_> {
    /// t² − 4p, which is that of Z[π].
    pub fn discriminant(&self) -> Integer {
        self.trace.clone().square() - Integer::from(self.p << 2)
    }

    pub fn isogenies<'f>(&self, curve: &ShortCurve<'f>, level: usize) -> Result<Vec<Isogeny<'f>>> {
        rational_isogenies(curve, level, Some(self.trace), self.evaluator, self.stop)
    }

    /// The step up from a curve that lies below the surface, and `height` above the floor.
    pub fn ascend<'f>(&self, curve: &ShortCurve<'f>, graph: &Graph, height: usize) -> Result<Isogeny<'f>> {
        let mut isogenies = self.isogenies(curve, graph.level())?;
        if height > 0 {
            let parent = graph.sure_parent(&curve.j_invariant(), height, None)?;
            isogenies.retain(|isogeny| isogeny.codomain().j_invariant() == parent);
        }
        let fault =
            || Error::Internal(format!("a curve has no single isogeny of degree {} that ascends", graph.level()));
        isogenies.pop().filter(|_| isogenies.is_empty()).ok_or_else(fault)
    }
}

/// The ideals of one order. Their norms are prime to the conductor of Z[π], so they act on every curve of the class.
pub struct Action<'a> {
    pub class: IsogenyClass<'a>,
    pub base: FactorBase,
    index: Integer,
}

impl<'a> Action<'a> {
    pub fn new(class: IsogenyClass<'a>, discriminant: &Integer) -> Self {
        let index = (class.discriminant() / discriminant).sqrt();
        Self { class, base: FactorBase::new(discriminant, &(index.clone() * class.p)), index }
    }

    pub fn seconds(&self, word: &Word) -> f64 {
        self.base.letters(word).map(|prime| step_seconds(self.class.p, prime.norm.into())).sum()
    }

    pub fn step<'f>(&self, curve: &ShortCurve<'f>, PrimeIdeal { norm, root }: PrimeIdeal) -> Result<Isogeny<'f>> {
        let [l, root, t, f] = [norm, root, self.class.trace.mod_u(norm), self.index.mod_u(norm)].map(u64::from);
        let wanted = (t + f * root) * l.div_ceil(2) % l;
        let (driver, eigenvalues) =
            (Driver { prime: norm, supervisor: None, stop: self.class.stop }, [wanted, (t + l - wanted) % l]);
        if let Ok([first, second]) = <[Isogeny; 2]>::try_from(self.class.isogenies(curve, norm as usize)?)
            && let way = Eigenvalue::choose(Costs::new(curve.field()), norm, 1)
            && let Some(eigenvalue) = eigenvalue_among(curve, &first.kernel, eigenvalues.into_iter(), way, driver)?
        {
            return Ok(if eigenvalue == wanted { first } else { second });
        }
        Err(Error::Internal(format!("the two isogenies of degree {norm} do not fit the trace")))
    }

    /// The isogenies of these ideals, each from the image of the last.
    pub fn walk<'f>(
        &self,
        curve: &ShortCurve<'f>,
        ideals: impl Iterator<Item = PrimeIdeal>,
    ) -> Result<Vec<Isogeny<'f>>> {
        let mut steps: Vec<Isogeny> = Vec::new();
        for ideal in ideals {
            steps.push(self.step(steps.last().map_or(curve, Isogeny::codomain), ideal)?);
        }
        Ok(steps)
    }

    /// The curve to which a word leads.
    pub fn apply<'f>(&self, curve: &ShortCurve<'f>, word: &Word) -> Result<ShortCurve<'f>> {
        Ok(self.walk(curve, self.base.letters(word))?.last().map_or(curve, Isogeny::codomain).clone())
    }
}
