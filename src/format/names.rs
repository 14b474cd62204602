//! The standard curves of `vendor/curves.tsv`, by name or object identifier.

use super::{Recipe, quoted};
use crate::curve::{Curve, Form};
use crate::error::{Result, refuse};

const TABLE: &str = include_str!("../../vendor/curves.tsv");

fn rows() -> impl Iterator<Item = Vec<&'static str>> {
    TABLE.lines().skip(1).map(|line| line.split('\t').collect())
}

/// A name without its case and punctuation: P-256, p256 and P_256 are one.
fn simplified(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The curve with this name or dotted object identifier.
pub fn named_curve(name: &str) -> Result<Curve> {
    let wanted = simplified(name);
    let is_match = |row: &Vec<&str>| {
        row[0].split(',').any(|known| simplified(known) == wanted)
            || !name.is_empty() && row[1].split(',').any(|oid| oid == name)
    };
    let Some(row) = rows().find(is_match) else {
        let digits: String =
            wanted.chars().skip_while(|c| !c.is_ascii_digit()).take_while(char::is_ascii_digit).collect();
        let stem: String = wanted.chars().take(2).collect();
        let names = rows().flat_map(|row| row[0].split(','));
        let near: Vec<&str> =
            names.filter(|known| simplified(known).starts_with(&stem) && known.contains(&digits)).take(6).collect();
        let hint = if near.is_empty() || wanted.is_empty() {
            String::new()
        } else {
            format!("; similar names are {}", near.join(", "))
        };
        refuse!("no standard curve over a prime field is named {}{hint}", quoted(name));
    };
    let form = [Form::Montgomery, Form::Edwards].into_iter().find(|form| form.name() == row[2]);
    let [p, a, last] = [row[3], row[4], row[5]].map(|text| Some(text.to_owned()));
    let (b, d) = if form == Some(Form::Edwards) { (None, last) } else { (last, None) };
    Recipe { form, p, a, b, d, ainvs: None }.curve()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_leads_to_its_own_row() {
        for row in rows() {
            let mut names = row[0].split(',').chain(row[1].split(',')).filter(|name| !name.is_empty());
            assert!(
                names.all(|name| format!("{:#x}", named_curve(&name.to_uppercase()).unwrap().p()) == row[3]),
                "{}",
                row[0]
            );
        }
    }
}
