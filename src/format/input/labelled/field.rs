//! The field of one curve's statements, from its labels and from what follows each equation.

use rug::Integer;

use super::record::{Record, check_whole, without_remark};
use crate::error::{Result, refuse};
use crate::field::{FiniteField, check_degree};
use crate::format::algebra::Ring;
use crate::format::element::{NO_MODULUS, letter_of, prime_and_degree, uses_name};
use crate::format::equation::{self, Over};
use crate::format::input::draft::Draft;
use crate::format::input::key::Key;
use crate::format::parse_field;
use crate::poly::default_moduli;

impl Record<'_> {
    /// Each way in which the field is named. Where there is no other, the prime may be called q.
    fn namings(&self) -> Result<Vec<Over>> {
        let mut namings = Vec::new();
        for statement in self.statements.iter().filter(|statement| statement.key() == Some(Key::P)) {
            check_whole(statement)?;
            namings.push(Over::parse(statement.text()));
        }
        let equations = self.statements.iter().filter(|statement| statement.is_equation());
        namings.extend(
            equations.filter_map(|statement| equation::split(statement.text()).over).map(|text| Over::parse(&text)),
        );
        if namings.is_empty() && self.statements.iter().any(|statement| statement.key() == Some(Key::Q)) {
            namings.push(Over::parse("q"));
        }
        Ok(namings)
    }

    /// Sets the ring and the field of the record, and gives them to a draft.
    pub fn read_field(&mut self, is_binary: bool, draft: &mut Draft) -> Result<()> {
        let (namings, mut moduli) = (self.namings()?, Vec::new());
        for place in self.places(|statement| statement.key() == Some(Key::Modulus)) {
            check_whole(self.statements[place])?;
            moduli.push(without_remark(self.statements[place].text()).to_owned());
        }
        moduli.extend(namings.iter().filter_map(|over| over.modulus.clone()));
        let (mut primes, mut degree) =
            (Vec::from_iter((is_binary && namings.is_empty()).then(|| Integer::from(2))), None);
        for over in &namings {
            let order = match self.chain("p", Some(Key::P), &over.order, 0) {
                // The hints see to it that `GF(2^m)` and the like agree with the modulus.
                Err(_) if over.is_field && !moduli.is_empty() && !primes.is_empty() => continue,
                order => order?.integer().filter(|order| *order > 1),
            };
            let Some((p, n)) = order.as_ref().map(prime_and_degree) else { refuse!("p is not prime") };
            if n > 1 && !over.is_field {
                refuse!("p is not prime but a power; for an extension field, give the prime and a modulus");
            }
            degree = degree.or((n > 1).then_some(n));
            self.ring = Ring::Residues(p.clone());
            primes.push(p);
        }
        let Some(p) = primes.pop() else { refuse!("p is missing") };
        if primes.iter().any(|other| *other != p) {
            refuse!("there are two values for p");
        }
        // Beside the order of an extension, `i^2 = -1`, `f(x) = x^7 + x + 1` or `K = F_p[i]/(i^2 + 1)` is its modulus.
        for statement in self.statements.iter().filter(|statement| degree.is_some() && statement.key().is_none()) {
            let (Some(label), value) = (statement.label(), without_remark(statement.text())) else { continue };
            let relation = if label.contains('^') { format!("{label} - ({value})") } else { value.to_owned() };
            let modulus = Over::parse(value).modulus.unwrap_or(relation);
            moduli.extend(
                Some(modulus).filter(|f| {
                    f.contains('^') && letter_of(f).is_some_and(|z| self.places_of(z).is_empty() || z == "x")
                }),
            );
        }
        for modulus in moduli {
            let field = parse_field(&p, &self.radix.settle_modulus(&modulus)?)?;
            if *self.field.get_or_insert(field.clone()) != field {
                refuse!("there are two values for the modulus");
            }
        }
        // Sage calls the generator z2 only if it has chosen the name, and then it has chosen the modulus too.
        if let Some(n) = degree.as_ref().map(|n| check_degree(&p, n)).transpose()?.filter(|_| self.field.is_none())
            && namings.iter().any(|over| over.letter == Some(format!("z{n}")))
            && let Some(conway) = default_moduli::of_sage(&p, n)
        {
            self.field = Some(FiniteField::with_modulus(p.clone(), conway)?.with_letter(&format!("z{n}")));
        }
        let is_used = |letter: &str| {
            self.statements.iter().any(|known| uses_name(&equation::split(known.text()).difference, letter))
        };
        if self.field.is_none() && namings.iter().filter_map(|over| over.letter.as_deref()).any(is_used) {
            refuse!("{NO_MODULUS}");
        }
        self.lacks_basis = p == 2 && degree.is_some() && self.field.is_none();
        self.ring = self.field.as_ref().map_or_else(|| Ring::Residues(p.clone()), Ring::of);
        draft.set(Key::P, &format!("({p})"));
        draft.set(Key::Modulus, &self.field.as_ref().and_then(FiniteField::modulus_text).unwrap_or_default());
        draft.set(Key::Degree, &degree.map_or(String::new(), |n| n.to_string()));
        Ok(())
    }
}
