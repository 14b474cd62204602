//! A search from the texts of the command's options.

use super::{FiniteField, Form, Procedure, Recipe, Search, Shard, WorkDirectory, parse};
use crate::error::{Result, refuse};
use crate::runtime::Rng;

/// The options of `seacount search`, under their names there. Each text is an expression.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SearchRecipe {
    /// The prime of the field.
    pub p: Option<String>,
    /// The polynomial of an extension.
    pub modulus: Option<String>,
    /// The degree of an extension.
    pub degree: Option<String>,
    /// The size of a prime to draw, instead of those three.
    pub bits: Option<u32>,
    /// A published procedure, which fixes most of what follows.
    pub procedure: Option<Procedure>,
    /// By default, Weierstrass's.
    pub form: Option<Form>,
    /// A fixed coefficient a.
    pub a: Option<String>,
    /// The text from which the candidates are drawn.
    pub seed: Option<String>,
    /// The first candidate, if they are taken in order.
    pub from: Option<String>,
    /// The last of those.
    pub to: Option<String>,
    /// The step between them.
    pub step: Option<String>,
    /// The most candidates to try.
    pub limit: Option<u64>,
    /// The order is this times a prime.
    pub cofactor: Option<String>,
    /// The same for the twist.
    pub twist_cofactor: Option<String>,
    /// Where the search is saved.
    pub directory: Option<WorkDirectory>,
    /// The share of that directory's work.
    pub shard: Option<Shard>,
}

impl SearchRecipe {
    /// The seed given, or else the one that the work directory was started with, or else a new one.
    fn seed(&self, on_new_seed: impl FnOnce(&str)) -> Result<String> {
        if let Some(seed) = &self.seed {
            return Ok(seed.clone());
        }
        if let Some(seed) = self.directory.as_ref().map(|directory| directory.seed()).transpose()?.flatten() {
            return Ok(seed);
        }
        if self.shard.is_some() {
            refuse!("shards must agree on their candidates, so they need --seed");
        }
        let in_hex = |mut rng: Rng| (0..5).map(|_| format!("{:08X}", rng.word() as u32)).collect();
        let seed = if self.procedure.is_some() { Rng::unpredictable().map(in_hex) } else { Search::new_seed() };
        seed.inspect(|seed: &String| on_new_seed(seed))
    }

    /// The field, unless it is to be drawn.
    pub fn field(&self) -> Result<Option<FiniteField>> {
        if let Some((procedure, bits)) = self.procedure.zip(self.bits) {
            return FiniteField::prime(procedure.prime(bits)?).map(Some);
        }
        let (p, modulus, degree) = (self.p.clone(), self.modulus.clone(), self.degree.clone());
        self.p.as_ref().map(|_| Recipe { p, modulus, degree, ..Recipe::default() }.field()).transpose()
    }

    fn check_combination(&self) -> Result<()> {
        if self.p.is_some() == self.bits.is_some() {
            refuse!("a search needs either p or the number of its bits");
        }
        if self.p.is_none() && (self.modulus.is_some() || self.degree.is_some()) {
            refuse!("a modulus or a degree needs p");
        }
        if self.from.is_none() && (self.to.is_some() || self.step.is_some()) {
            refuse!("--to and --step need --from");
        }
        if self.procedure.is_some() && self.from.is_some() {
            refuse!("a procedure has its own candidates, so it cannot go with --from");
        }
        if self.p.is_some() && self.from.is_some() && self.seed.is_some() {
            refuse!("--seed and --from are two ways of choosing candidates; with -p, give only one");
        }
        if self.shard.is_some() && self.directory.is_none() {
            refuse!("a shard needs a work directory");
        }
        Ok(())
    }

    /// The search. If it needs a seed and has none, one is drawn and given to `on_new_seed`.
    pub fn search(&self, on_new_seed: impl FnOnce(&str)) -> Result<Search> {
        let integer =
            |text: &Option<String>, name| text.as_ref().map(|text| parse::integer(text, name, None)).transpose();
        let twist_cofactor = integer(&self.twist_cofactor, "the twist's cofactor")?;
        let cofactor = integer(&self.cofactor, "the cofactor")?;
        self.check_combination()?;
        let field = self.field()?;
        let mut search = match (&field, self.procedure) {
            (Some(field), Some(procedure)) if procedure.goes_without_seed(field.p()) => {
                Search::published(procedure, field, self.seed.as_deref())?
            }
            (Some(field), Some(procedure)) => Search::published(procedure, field, Some(&self.seed(on_new_seed)?))?,
            (Some(field), None) if self.from.is_some() => Search::over(field, ""),
            (Some(field), None) => Search::over(field, &self.seed(on_new_seed)?),
            (None, _) => Search::of_size(self.bits.unwrap_or(0), &self.seed(on_new_seed)?),
        };
        if let Some(form) = self.form {
            search = search.form(form);
        }
        if let Some(cofactor) = cofactor {
            search = search.cofactor(cofactor);
        }
        if let Some(limit) = self.limit {
            search = search.limit(limit);
        }
        if let Some(cofactor) = twist_cofactor {
            search = search.twist_cofactor(cofactor);
        }
        // The values may be written in terms of p, but a = 0 bears on the choice of p.
        if let Some(Ok(a)) = self.a.as_ref().map(|a| parse::integer(a, "a", None)) {
            search = search.a(a);
        }
        let field = match field {
            Some(field) => field,
            None => FiniteField::prime(search.prime()?.clone())?,
        };
        // Over a prime field a range is one of integers.
        let parse = |text: &String, name| match field.degree() {
            1 => parse::integer(text, name, Some(field.p())),
            _ => parse::number_in(text, name, &field),
        };
        let number = |text: &Option<String>, name| text.as_ref().map(|text| parse(text, name)).transpose();
        if let Some(from) = number(&self.from, "--from")? {
            let (to, step) = (number(&self.to, "--to")?, number(&self.step, "--step")?);
            search = search.in_order(from, to, step.unwrap_or_else(|| 1.into()));
        }
        if let Some(a) = &self.a {
            search = search.a(parse::number_in(a, "a", &field)?);
        }
        if let Some(directory) = &self.directory {
            search = search.saved_in(directory.clone(), self.shard);
        }
        Ok(search)
    }
}
