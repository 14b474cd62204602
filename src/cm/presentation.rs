//! Polycyclic presentations of class groups on two generators (section 2.3 of the evaluation paper).

use std::collections::HashMap;

use super::QuadraticForm;
use crate::integer::small::factor;

/// The group of the α^i·β^k with i < r₁ and k < r₂, where α^r₁ = 1 and β^r₂ = α^s.
pub struct Presentation {
    relative_orders: [u64; 2],
    power_relation: u64,
}

impl Presentation {
    /// The presentation of ⟨α, β⟩, which lies in a group of the given order, if it is all of that group.
    /// Logarithms are found by baby and giant steps, so no table of the whole group is made.
    pub fn new(alpha: QuadraticForm, beta: QuadraticForm, order: u64) -> Option<Self> {
        let r1 = alpha.order(order);
        let (r2, stride) = (order / r1, r1.isqrt() + 1);
        let babies: HashMap<QuadraticForm, u64> = alpha.powers().zip(0..stride.min(r1)).collect();
        let giant = alpha.pow(stride).inverse();
        let log = |class: QuadraticForm| {
            let giants = std::iter::successors(Some(class), |&class| Some(class.compose(giant)));
            giants.zip(0..stride).find_map(|(class, k)| babies.get(&class).map(|i| (i + k * stride) % r1))
        };
        let is_minimal = factor(r2).iter().all(|(q, _)| log(beta.pow(r2 / q)).is_none());
        Some(Self { relative_orders: [r1, r2], power_relation: log(beta.pow(r2)).filter(|_| is_minimal)? })
    }

    /// The shortest word α^i·β^k for each class, as the number of i for each k. Dropping a letter from a
    /// shortest word leaves one, so the rows form a staircase. Among equals, the word with fewer β wins.
    pub fn staircase(&self) -> Vec<usize> {
        let [r1, r2] = self.relative_orders;
        let (mut rows, mut width, mut step) = (vec![r1; r2 as usize], r1, r1);
        for multiple in 1.. {
            // β^k = α^n, and so α^(r₁ − n)·β^k = 1.
            let (k, n) = (multiple * r2, multiple * self.power_relation % r1);
            if k >= n {
                break;
            }
            (width, step) = (width.min(n), step.min(r1 - n));
            rows.extend(std::iter::repeat_n(step, r2 as usize));
        }
        rows.into_iter().map(|len| len.min(width) as usize).collect()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;

    #[test]
    fn the_staircase_names_every_class_once() {
        // h(−151) = 7, and 13 is inert, so the order of index 13 has 7·14 classes.
        let generators: Vec<QuadraticForm> =
            [2, 5, 11, 17, 19].iter().map(|&q| QuadraticForm::above(q, -151, 13).unwrap()).collect();
        let mut presented = 0;
        for (&alpha, &beta) in generators.iter().flat_map(|a| generators.iter().map(move |b| (a, b))) {
            let group: HashSet<QuadraticForm> =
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
