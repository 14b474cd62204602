//! What a draft states about its curve's group, as numbers.

use rug::Integer;

use super::draft::Draft;
use super::key::Key;
use super::numeral::{Numeral, Radix};
use crate::audit::{Claims, Generator};
use crate::curve::Seed;
use crate::error::{Result, refuse};
use crate::field::FiniteField;
use crate::format::{parse_element, parse_integer};

/// A point in the bytes of SEC 1, section 2.3.3: a mark, and then both coordinates or only x.
fn encoded_point(text: &str, field: &FiniteField) -> Option<Generator> {
    (field.degree() == 1 || *field.p() == 2).then_some(())?;
    let digits: String = text.trim_start_matches("0x").chars().filter(|c| !c.is_whitespace() && *c != ':').collect();
    digits.bytes().all(|byte| byte.is_ascii_hexdigit()).then_some(())?;
    let (mark, body) = digits.split_at_checked(2 - digits.len() % 2)?;
    let (len, hex) = (2 * Integer::from(field.order() - 1).significant_digits::<u8>(), |digits| {
        Integer::from_str_radix(digits, 16).ok()
    });
    match mark.trim_start_matches('0') {
        "" if body.is_empty() => Some(Generator::Infinity),
        "2" | "3" if body.len() == len => Some(Generator::Abscissa(hex(body)?)),
        "4" | "6" | "7" if body.len() == 2 * len => Some(Generator::Affine([hex(&body[..len])?, hex(&body[len..])?])),
        _ => None,
    }
}

fn generator(text: &str, field: &FiniteField, mut number: impl FnMut(&str) -> Result<Integer>) -> Result<Generator> {
    let pair = text.strip_prefix(['(', '[']).and_then(|rest| rest.strip_suffix([')', ']'])?.split_once(','));
    match (pair, encoded_point(text, field)) {
        (Some((x, y)), _) => Ok(Generator::Affine([number(x)?, number(y)?])),
        (None, Some(point)) => Ok(point),
        (None, None) => refuse!("the generator is neither a pair nor a point in the bytes of SEC 1"),
    }
}

pub fn read(draft: &Draft, radix: &mut Radix, field: &FiniteField) -> Claims {
    let (mut unread, p, get) = (Vec::new(), field.p(), |key: Key| draft.get(key));
    let mut kept = |value: Result<Integer>| value.map_err(|error| unread.push(error.to_string())).ok();
    let mut number = |name: &str, text: &str| parse_integer(&radix.settle(name, Numeral::parse(text))?, name, Some(p));
    let keys = [Key::Order, Key::SubgroupOrder, Key::N, Key::Q, Key::Cofactor, Key::Trace, Key::TwistOrder];
    let [order, subgroup_order, n, q, cofactor, trace, twist_order] =
        keys.map(|key| kept(number(key.label(), get(key)?)));
    let mut element =
        |key: Key, text: &str| parse_element(&radix.settle_element(key.label(), text)?, key.label(), field);
    let [x, y, j] = [Key::Gx, Key::Gy, Key::J].map(|key| kept(element(key, get(key)?)));
    let coordinate = |text: &str| element(Key::Generator, text);
    // A search names the generator of its seeds under the same label.
    let is_own_seed = get(Key::Generator).is_some_and(|text| text.starts_with("shake"));
    let point = get(Key::Generator).filter(|_| !is_own_seed);
    let seed_text = get(Key::Seed).filter(|_| !is_own_seed);
    let seed = seed_text.filter(|text| !text.bytes().all(|byte| byte.is_ascii_digit())).and_then(Seed::parse);
    let has_other_seed = seed_text.is_some() && seed.is_none();
    let generator = match (x, y, point) {
        (Some(x), Some(y), _) => Some(Generator::Affine([x, y])),
        (_, _, Some(text)) => generator(text, field, coordinate).map_err(|error| unread.push(error.to_string())).ok(),
        (x, ..) => x.map(Generator::Abscissa),
    };
    // Over an extension, n may be its degree.
    let n = n.filter(|n| field.degree() == 1 || *n != field.degree());
    // Beside a cofactor, the claims allow an order to be that of the subgroup.
    let subgroup_order = subgroup_order.or(q.filter(|q| q != field.order()));
    let (order, subgroup_order) = match order {
        None if subgroup_order.is_some() || cofactor.is_some() => (n, subgroup_order),
        order => (order, subgroup_order.or(n)),
    };
    Claims { order, subgroup_order, cofactor, trace, twist_order, j, generator, seed, has_other_seed, unread }
}
