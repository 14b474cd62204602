//! A chain of isogenies between two curves of the same trace.
//!
//! Over F_p, both curves climb until they have the same ring, a meeting in its class group joins them, and the chain
//! goes down again. Supersingular curves over F_p² first walk to F_p (Delfs and Galbraith).

use std::time::Duration;

use rug::Integer;
use rug::ops::Pow;

use super::action::{Action, IsogenyClass, step_seconds};
use super::meeting::{meet, meeting_seconds};
use super::ring::{Factor, FrobeniusOrder, Ring, RingFinder};
use crate::curve::ShortCurve;
use crate::error::{Result, out_of_reach};
use crate::integer::factor::deadline;
use crate::isogeny::{Chain, Graph, Isogeny, seconds_to_subfield, walk_to_subfield};
use crate::poly::Poly;

/// The time for factoring t² − 4p. A discriminant that is within reach comes out sooner.
const FACTORING: Duration = Duration::from_secs(1);
/// Up to this level, a volcano tells a curve's ring sooner than a relation does.
const CLIMBED_LEVEL: usize = 50;

pub struct PathFinder<'a> {
    pub class: IsogenyClass<'a>,
    /// What is expected to take longer is refused.
    pub budget: Duration,
}

/// A climb on the volcano of one prime.
struct Climb<'a> {
    factor: &'a Factor,
    /// The levels of the two curves, and that at which they meet.
    levels: [u32; 2],
    goal: u32,
}

impl Climb<'_> {
    /// A curve on the floor has one isogeny. From a higher one, half of its neighbours are tried by a walk to the floor.
    fn seconds(&self, p: &Integer) -> f64 {
        let l = self.factor.base.to_f64();
        let heights =
            self.levels.iter().flat_map(|&level| self.goal + 1..=level).map(|level| self.factor.exponent - level);
        heights.map(|height| (1.0 + f64::from(height) * l / 2.0) * step_seconds(p, l)).sum()
    }
}

impl PathFinder<'_> {
    fn afford(&self, seconds: f64, work: impl FnOnce() -> String) -> Result<()> {
        if seconds > self.budget.as_secs_f64() {
            let cost = match seconds {
                ..1e7 => format!("about {seconds:.0} seconds"),
                ..1e300 => format!("about 2^{:.0} seconds", seconds.log2()),
                _ => "more than 2^1000 seconds".into(),
            };
            out_of_reach!(
                "out of reach: {} would take {cost} on one core, and the budget is {} seconds",
                work(),
                self.budget.as_secs_f64()
            );
        }
        Ok(())
    }

    fn afford_meeting(&self, discriminant: &Integer) -> Result<()> {
        self.afford(meeting_seconds(self.class.p, discriminant), || {
            format!("the search in the class group of a discriminant of {} bits", discriminant.significant_bits())
        })
    }

    /// Takes two ordinary curves up to one ring, and gives its discriminant.
    fn climb_ordinary(&self, chains: &mut [Chain; 2]) -> Result<Integer> {
        let (p, order) = (self.class.p, &FrobeniusOrder::new(self.class, deadline(FACTORING)));
        self.afford_meeting(&order.discriminant)?;
        let finder =
            RingFinder { class: self.class, order, max_level: CLIMBED_LEVEL, budget: self.budget.min(10 * FACTORING) };
        let mut conductors = Vec::new();
        for chain in chains.iter() {
            let Ring { conductor, obstacles, .. } = finder.ring(chain.end())?;
            if !obstacles.is_empty() {
                out_of_reach!("out of reach: the ring of a curve is not known, since {}", obstacles.join("; "));
            }
            conductors.push(conductor);
        }
        let mut discriminant = conductors[0].clone().gcd(&conductors[1]).square() * &order.discriminant;
        let mut climbs = Vec::new();
        for factor in &order.conductor {
            let levels = [0, 1].map(|i| conductors[i].clone().remove_factor(&factor.base).1);
            let [needed, whole] = [levels[0].min(levels[1]), 0].map(|goal| Climb { factor, levels, goal });
            self.afford(needed.seconds(p), || {
                format!("an isogeny of degree {}, a prime that lies between the two conductors,", factor.base)
            })?;
            // The surface has a smaller class group, which may be worth the way there.
            let above = discriminant.clone() / factor.base.clone().pow(2 * needed.goal);
            let is_worthwhile = whole.seconds(p) - needed.seconds(p) < meeting_seconds(p, &discriminant);
            if is_worthwhile && whole.seconds(p) < self.budget.as_secs_f64() {
                discriminant = above;
                climbs.push(whole);
            } else {
                climbs.push(needed);
            }
        }
        self.afford_meeting(&discriminant)?;
        for Climb { factor, levels, goal } in climbs.into_iter().filter(|climb| climb.levels != [climb.goal; 2]) {
            let prime = factor.base.to_usize().unwrap_or(usize::MAX);
            let graph = Graph::new(chains[0].end().field(), prime, self.class.stop)?;
            for (chain, start) in chains.iter_mut().zip(levels) {
                for level in (goal + 1..=start).rev() {
                    chain.push(&self.class.ascend(chain.end(), &graph, (factor.exponent - level) as usize)?)?;
                }
            }
        }
        Ok(discriminant)
    }

    /// The same for the endomorphisms over F_p of two supersingular curves. If p ≡ 3 mod 4, those with one point of
    /// order 2 lie below those with three.
    fn climb_supersingular(&self, chains: &mut [Chain; 2]) -> Result<Integer> {
        let p = self.class.p;
        let discriminant = if p.mod_u(4) == 3 { -p.clone() } else { p.clone() * -4 };
        self.afford_meeting(&discriminant)?;
        for chain in chains.iter_mut().filter(|_| discriminant.is_odd()) {
            if let [up] = &self.class.isogenies(chain.end(), 2)?[..] {
                chain.push(up)?;
            }
        }
        Ok(discriminant)
    }

    /// A chain from one curve of the class to a model of another.
    pub fn over_prime_field<'f>(&self, from: &ShortCurve<'f>, to: &ShortCurve<'f>) -> Result<Chain<'f>> {
        let mut chains = [from, to].map(Chain::new);
        if from.isomorphism_to(to).is_some() {
            return Ok(Chain::new(from));
        }
        let discriminant = if self.class.trace.is_zero() {
            self.climb_supersingular(&mut chains)?
        } else {
            self.climb_ordinary(&mut chains)?
        };
        let [mut chain, back] = chains;
        chain.extend(&meet(&Action::new(self.class, &discriminant), chain.end(), back.end())?)?;
        chain.retrace(&back)?;
        Ok(chain)
    }

    /// The same for curves over F_p² with the trace 2p or −2p. The class must be that of the trace 0 over F_p.
    pub fn over_quadratic_field<'f>(&self, from: &ShortCurve<'f>, to: &ShortCurve<'f>) -> Result<Chain<'f>> {
        if from.isomorphism_to(to).is_some() {
            return Ok(Chain::new(from));
        }
        let (field, stop) = (from.field(), self.class.stop);
        let seconds = seconds_to_subfield(from) + seconds_to_subfield(to);
        self.afford(seconds, || "the search of the 2-isogeny graph for curves over F_p".into())?;
        let (mut chain, back) = (walk_to_subfield(from, stop)?, walk_to_subfield(to, stop)?);
        let [first, last] =
            [&chain, &back].map(|chain| ShortCurve::with_j(&field.prime_field().embed(&chain.end().j_invariant())));
        for Isogeny { image, kernel } in self.over_prime_field(&first, &last)?.steps() {
            let kernel = Poly::new(field, kernel.coefficients().iter().map(|c| field.embed(&c)));
            let domain = ShortCurve { a: field.embed(&image.domain.a), b: field.embed(&image.domain.b) };
            chain.push(&Isogeny::with_kernel(&domain, image.level, kernel))?;
        }
        chain.retrace(&back)?;
        Ok(chain)
    }
}
