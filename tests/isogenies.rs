//! `isogenies` and `path`. Each isogeny is tried here with plain integers, on points of its domain.

mod common;

use common::{assert_refused, command, direct_order, feed, objects, output, run};
use seacount::Integer;
use serde_json::Value;

fn integer(value: &Value) -> Integer {
    value.as_str().unwrap().parse().unwrap()
}

/// That the maps take the points above some abscissas to the image, and that their poles are the kernel.
fn assert_maps_points(step: &Value) {
    let (p, degree) = (integer(&step["p"]), step["degree"].as_u64().unwrap() as usize);
    let at = |key: &str, x: &Integer| {
        step[key].as_array().unwrap().iter().rev().fold(Integer::ZERO, |value, c| (value * x + integer(c)) % &p)
    };
    let cubic = |a: &str, b: &str, x: &Integer| (x.clone().square() + integer(&step[a])) * x + integer(&step[b]);
    assert_eq!(step["x_numerator"].as_array().unwrap().len(), degree + 1);
    for x in (2..6).map(Integer::from) {
        let kernel = at("kernel", &x);
        assert_eq!(at("x_denominator", &x), if degree == 2 { kernel } else { kernel.square() % &p });
        let ratio = |name: &str| {
            Some(at(&format!("{name}_numerator"), &x) * at(&format!("{name}_denominator"), &x).invert(&p).ok()?)
        };
        if let (Some(image), Some(slope)) = (ratio("x"), ratio("y")) {
            assert!(
                (cubic("domain_a", "domain_b", &x) * slope.square() - cubic("a", "b", &image)).is_divisible(&p),
                "{step}"
            );
        }
    }
}

/// CSIDH-512's prime is 4 times the odd primes up to 373 and 587, less 1.
fn csidh() -> String {
    let primes = (3..374).filter(|&n| common::is_prime(n)).map(|n| n.to_string());
    format!("-p 4*587*{}-1", primes.collect::<Vec<_>>().join("*"))
}

#[test]
fn isogenies_keep_the_order_in_the_degenerate_cases_too() {
    // j = 0 with all of E[3] rational, j = 1728, a small p, a repeated root, and an ordinary case.
    for (level, p, a, b) in
        [(3, 127, 0, 1), (2, 13, 1, 0), (5, 13, 1, 0), (7, 5, 1, 1), (11, 1009, -35, 98), (23, 8221, 2, 3)]
    {
        let (order, found) = (direct_order(p, 0, a, b), objects(&format!("isogenies {level} -p {p} -a {a} -b {b}")));
        let eigenvalues = (0..level).filter(|x| (x * x - (p + 1 - order) * x + p) % level == 0).count();
        assert!(
            found.len() == eigenvalues || eigenvalues == 1 && found.len() == level as usize + 1,
            "{level} {p}: {found:?}"
        );
        for isogeny in found {
            let [a, b] = ["a", "b"].map(|key| integer(&isogeny[key]).to_i64().unwrap());
            assert!(
                direct_order(p, 0, a, b) == order
                    && isogeny["kernel"].as_array().unwrap().len() as i64 == (level / 2).max(1) + 1
            );
        }
    }
    assert_refused("isogenies 13 -p 13 -a 1 -b 1", "equals p");
}

/// The numbers follow from t² − 4p, in PARI: a split prime has two isogenies, and one of the conductor has all.
#[test]
fn degenerate_curves_have_their_isogenies_at_any_degree() {
    let start = format!("{} -a 1 -b 0", csidh());
    for (curve, level, count) in [
        ("--curve secp256k1", 61, 2),
        ("--curve secp256k1", 79, 80),
        ("--curve alt_bn128", 59, 60),
        ("--curve Bandersnatch", 59, 2),
        ("--curve Bandersnatch", 467, 2),
        (&start, 47, 2),
        (&start, 379, 2),
        (&start, 587, 2),
        ("-p 101 -a 2 -b 3", 991, 2),
        ("-p 1000003 -a 2 -b 3", 5003, 2),
    ] {
        let found = objects(&format!("isogenies {level} {curve} --maps"));
        let kernels: std::collections::HashSet<_> = found.iter().map(|isogeny| isogeny["kernel"].to_string()).collect();
        assert_eq!([found.len(), kernels.len()], [count; 2], "{level} {curve}");
        found.iter().for_each(assert_maps_points);
    }
}

#[test]
fn the_text_has_the_domain_and_says_when_there_is_nothing() {
    // PARI: ellisogeny(ellinit([2, 3], 101), x + 1).
    assert_eq!(
        output("isogenies 2 -p 101 -a 2 -b 3 --maps"),
        "j = 98, a = 78, b = 38, kernel = x + 1, degree = 2, domain_a = 2, domain_b = 3, \
         x_map = (x^2 + x + 5)/(x + 1), y_map = y*(x^2 + 2*x + 97)/(x^2 + 2*x + 1)"
    );
    let none = run("isogenies 5 --curve secp256k1");
    assert!(none.status == Some(0) && none.out.is_empty() && none.err.contains("no rational isogeny of degree 5"));
}

fn path(from: &str, to: &str) -> common::Run {
    feed(command(&format!("path {from} --to - --json --maps")), to.as_bytes())
}

/// The degrees of a chain, which must lead from the one pair of coefficients to the other.
fn checked_path(p: &str, from: [&str; 2], to: [&str; 2]) -> Vec<u64> {
    let result =
        path(&format!("-p {p} -a {} -b {}", from[0], from[1]), &format!("p = {p}\na = {}\nb = {}", to[0], to[1]));
    assert_eq!(result.status, Some(0), "{p} {from:?} {to:?}: {}", result.err);
    let (mut curve, mut degrees) = (from.map(Value::from), Vec::new());
    for step in result.out.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()) {
        assert_eq!([&step["domain_a"], &step["domain_b"]], curve.each_ref());
        assert_maps_points(&step);
        curve = [step["a"].clone(), step["b"].clone()];
        degrees.push(step["degree"].as_u64().unwrap());
    }
    assert_eq!(curve, to);
    degrees
}

/// These fields hold volcanoes at 2, 3 and 5, j = 0 and 1728, and supersingular curves on both levels.
#[test]
fn all_curves_of_one_order_are_joined() {
    for p in [19, 23, 101] {
        let mut first_of_order = std::collections::HashMap::new();
        let curves = (0..p * p).step_by(if p > 50 { 47 } else { 3 }).map(|n| (n / p, n % p));
        for (a, b) in curves.filter(|(a, b)| (4 * a * a * a + 27 * b * b) % p != 0) {
            let curve = [a, b].map(|c| c.to_string());
            let last = first_of_order.insert(direct_order(p, 0, a, b), curve.clone()).unwrap_or(curve.clone());
            checked_path(&p.to_string(), last.each_ref().map(String::as_str), curve.each_ref().map(String::as_str));
        }
    }
}

#[test]
fn far_curves_get_a_short_chain_that_does_not_depend_on_threads() {
    // PARI took the second curve hundreds of isogenies away from the first.
    let (p, from, to) =
        ("780055359223663", ["295515330004766", "600512756190143"], ["705195328484700", "157416016827030"]);
    assert!(checked_path(p, from, to).len() < 30);
    let [one, three] = [1, 3].map(|threads| {
        path(
            &format!("-p {p} -a {} -b {} --threads {threads}", from[0], from[1]),
            &format!("p = {p}\na = {}\nb = {}", to[0], to[1]),
        )
        .out
    });
    assert_eq!(one, three);
}

#[test]
fn supersingular_curves_over_a_quadratic_field_are_joined() {
    // PARI took each curve 150 random 2-isogenies away from one over F_p.
    for [p, modulus, a, b, last_a, last_b] in [
        ["42064787", "z^2+z+1", "5374909*z+2357194", "6229763*z+633276", "1427863*z+19367610", "7277479*z+35307295"],
        [
            "53802269",
            "z^2+z+1",
            "3250315*z+38405427",
            "4681537*z+41213437",
            "31208344*z+42277395",
            "18669732*z+14836292",
        ],
    ] {
        let field = format!("-p {p} --modulus {modulus}");
        let result = path(
            &format!("{field} -a {a} -b {b}"),
            &format!("p = {p}\nmodulus = {modulus}\na = {last_a}\nb = {last_b}"),
        );
        let steps: Vec<Value> = result.out.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
        assert!(steps.len() > 10 && steps[0]["domain_a"] == a && steps[steps.len() - 1]["b"] == last_b, "{result:?}");
        assert!(
            steps.windows(2).all(|pair| pair[0]["a"] == pair[1]["domain_a"] && pair[0]["b"] == pair[1]["domain_b"])
        );
    }
}

#[test]
fn a_path_that_cannot_be_found_is_refused_with_the_cause() {
    let refusal = |from: &str, to: &str, status, cause: &str| {
        let result = path(from, to);
        assert!(result.status == Some(status) && result.out.is_empty() && result.err.contains(cause), "{result:?}");
    };
    let small = "-p 101 -a 2 -b 3";
    refusal(small, "p = 101\na = 87\nb = 24", 1, "their orders are 96 and 108");
    refusal(small, "p = 103\na = 2\nb = 3", 2, "different fields");
    refusal(small, "p,a,b\n101,2,3\n101,2,4", 2, "one curve");
    refusal(small, "p = 101\na = 2\nb = 3", 0, "the chain is empty");
    refusal(
        "-p 101 --modulus z^2-2 -a 2 -b 3",
        "p = 101\nmodulus = z^2-2\na = 45\nb = 91",
        2,
        "ordinary, over an extension",
    );
    // Both have the field of −7, and their conductors are 1 and 78781.
    refusal(
        "-p 40609716994353085290903736007 -a 40609716994353085223942170007 -b 8200916911152000",
        "p = 40609716994353085290903736007\na = 27771590745149353200704972878\nb = 32528105947419088673570385335",
        2,
        "degree 78781, a prime that lies between the two conductors, would take about",
    );
    let neighbour = objects("isogenies 13 --curve P-256").remove(0).to_string();
    refusal("--curve P-256", &neighbour, 2, "class group of a discriminant of 258 bits would take about 2^");
}
