//! Polycyclic presentations of class groups on two generators (section 2.3 of the evaluation paper).

use std::collections::HashMap;

use super::Form;
use crate::arith::small::factor;

/// The group of the α^i·β^k with i < r₁ and k < r₂, where α^r₁ = 1 and β^r₂ = α^s.
pub struct Presentation {
    relative_orders: [u64; 2],
    power_relation: u64,
}

impl Presentation {
    /// The presentation of ⟨α, β⟩, which lies in a group of the given order, if it is all of that group.
    /// Logarithms are found by baby and giant steps, so no table of the whole group is made.
    pub fn new(alpha: Form, beta: Form, order: u64) -> Option<Self> {
        let r1 = alpha.order(order);
        let (r2, stride) = (order / r1, r1.isqrt() + 1);
        let babies: HashMap<Form, u64> = alpha.powers().zip(0..stride.min(r1)).collect();
        let giant = alpha.pow(stride).inverse();
        let log = |class: Form| {
            let giants = std::iter::successors(Some(class), |&class| Some(class.compose(giant)));
            giants.zip(0..stride).find_map(|(class, k)| babies.get(&class).map(|i| (i + k * stride) % r1))
        };
        let is_minimal = factor(r2).iter().all(|(q, _)| log(beta.pow(r2 / q)).is_none());
        Some(Self { relative_orders: [r1, r2], power_relation: log(beta.pow(r2)).filter(|_| is_minimal)? })
    }

    pub fn order(&self) -> u64 {
        self.relative_orders[0] * self.relative_orders[1]
    }

    /// The place of α^i·β^k in the enumeration of the group.
    pub fn index(&self, i: u64, k: u64) -> u64 {
        let [r1, r2] = self.relative_orders;
        (i + k / r2 * self.power_relation) % r1 + r1 * (k % r2)
    }

    /// The shortest word α^i·β^k for each class, as the number of i for each k. Dropping a letter from a
    /// shortest word leaves one, so the rows form a staircase.
    pub fn staircase(&self) -> Vec<usize> {
        let mut seen = vec![false; self.order() as usize];
        let (mut rows, mut missing) = (Vec::new(), seen.len());
        for length in 0.. {
            for k in 0..=length.min(rows.len()) {
                let i = length - k;
                let follows = rows.get(k).map_or(i == 0, |&len| len == i) && (k == 0 || rows[k - 1] > i);
                if follows && !std::mem::replace(&mut seen[self.index(i as u64, k as u64) as usize], true) {
                    rows.resize(rows.len().max(k + 1), 0);
                    (rows[k], missing) = (i + 1, missing - 1);
                }
            }
            if missing == 0 {
                break;
            }
        }
        rows
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn the_staircase_names_every_class_once() {
        // h(−151) = 7, and 13 is inert, so the order of index 13 has 7·14 classes.
        let generators: Vec<Form> = [2, 5, 11, 17, 19].iter().map(|&q| Form::above(q, -151, 13).unwrap()).collect();
        let mut presented = 0;
        for (&alpha, &beta) in generators.iter().flat_map(|a| generators.iter().map(move |b| (a, b))) {
            let group: HashSet<Form> =
                alpha.powers().take(98).flat_map(|a| beta.powers().take(98).map(move |b| a.compose(b))).collect();
            let presentation = Presentation::new(alpha, beta, 98);
            assert_eq!(presentation.is_some(), group.len() == 98);
            let Some(rows) = presentation.map(|presentation| presentation.staircase()) else { continue };
            let words = rows
                .iter()
                .zip(beta.powers())
                .flat_map(|(&len, b)| alpha.powers().take(len).map(move |a| a.compose(b)));
            assert_eq!((rows.iter().sum::<usize>(), words.collect::<HashSet<_>>()), (98, group));
            presented += 1;
        }
        assert!(presented > 0);
    }
}
