//! What the sources of the standard curves state about their groups, from `vendor/groups.tsv`. These are claims to be
//! checked, and never the result of a count.

use super::{names, parse_element, parse_integer};
use crate::audit::{Claims, Generator};
use crate::curve::Curve;
use crate::error::Result;

const TABLE: &str = include_str!("../../vendor/groups.tsv");

/// The published order, cofactor and generator, if the curve is the standard one of this name.
pub fn claims(name: &str, curve: &Curve) -> Result<Option<Claims>> {
    let Some(standard) = names::find(name) else { return Ok(None) };
    let own = standard.curve()?;
    let row = TABLE.lines().map(|line| line.split('\t').collect::<Vec<_>>()).find(|row| row[0] == standard.names[0]);
    let Some([_, order, cofactor, point @ ..]) = row.as_deref().filter(|_| own == *curve) else { return Ok(None) };
    let coordinate = |text| parse_element(text, "the generator", own.field());
    Ok(Some(Claims {
        subgroup_order: Some(parse_integer(order, "the order", None)?),
        cofactor: Some(parse_integer(cofactor, "the cofactor", None)?),
        generator: if let [x, y] = point { Some(Generator::Affine([coordinate(x)?, coordinate(y)?])) } else { None },
        ..Claims::default()
    }))
}
