//! `modpoly`, `classpoly`, `cm`, `volcano` and `endring` against published values.

mod common;

use std::collections::BTreeMap;

use common::{assert_refused, command, direct_order, feed, object, objects, output, run};
use seacount::Integer;
use serde_json::Value;

fn integer(value: &Value) -> Integer {
    value.as_str().unwrap().parse().unwrap()
}

#[test]
fn small_modular_polynomials_read_as_published() {
    assert_eq!(
        output("modpoly 2"),
        "x^3 + (-y^2 + 1488*y - 162000)*x^2 + (1488*y^2 + 40773375*y + 8748000000)*x + (y^3 - 162000*y^2 + 8748000000*y - 157464000000000)"
    );
    assert_eq!(output("modpoly 5 --invariant weber"), "x^6 + (-y^5)*x^5 + (4*y)*x + (y^6)");
    assert_eq!(output("modpoly 2 --invariant gamma2"), "x^3 + (-y^2)*x^2 + (495*y)*x + (y^3 - 54000)");
    // The slides of "Isogeny volcanoes".
    assert_eq!(output("modpoly 5 -p 4451 --at 901"), "x^6 + 1337*x^5 + 543*x^4 + 497*x^3 + 4391*x^2 + 3144*x + 3262");
    assert_refused("modpoly 3 --invariant weber", "level");
    assert_refused("modpoly 199999", "GB");
}

/// From level 101 on the value comes by descent from Weber's polynomial, unless a point is 0. Whatever can
/// vanish by chance in that descent does so in these fields.
#[test]
fn the_descent_agrees_with_gamma2_at_every_point_of_small_fields() {
    for level in [101, 103, 107, 109, 113, 127] {
        for p in [3, 5, 7, 13, 29, 31, 101] {
            let points = (1..p).map(|j| j.to_string()).collect::<Vec<_>>().join(",");
            let [descended, direct] =
                ["", "0,"].map(|zero| output(&format!("modpoly {level} -p {p} --at {zero}{points}")));
            assert!(descended.lines().eq(direct.lines().skip(1)), "level {level}, p = {p}");
        }
    }
    // By Kronecker's congruence this is (x^101 − 24)·(x − 24).
    assert_eq!(output("modpoly 101 -p 101 --at 24"), "x^102 + 77*x^101 + 77*x + 71");
}

#[test]
fn every_algorithm_agrees_with_the_polynomial_over_z() {
    for (invariant, level) in
        [("j", 3), ("j", 7), ("j", 41), ("gamma2", 11), ("gamma2", 53), ("weber", 5), ("weber", 43)]
    {
        let base = format!("modpoly {level} --invariant {invariant} --derivatives --at 0,1728,-5");
        let over_z = objects(&base);
        for p in [Integer::from(2), level.into(), Integer::from(Integer::u_pow_u(2, 70)).next_prime()] {
            for algorithm in ["", "--algorithm 1", "--algorithm 2", "--algorithm hybrid"] {
                for (got, exact) in objects(&format!("{base} -p {p} {algorithm}")).iter().zip(&over_z) {
                    for field in ["coefficients", "derivative", "second_derivative"] {
                        let reduced = exact[field].as_array().unwrap().iter().map(|c| integer(c).modulo(&p));
                        assert!(
                            reduced.eq(got[field].as_array().unwrap().iter().map(integer)),
                            "{base} -p {p} {algorithm}: {field}"
                        );
                    }
                }
            }
        }
    }
}

#[test]
fn the_routes_through_weber_and_gamma2_agree_at_a_high_level() {
    for p in ["3", "2^89-1"] {
        let [weber, gamma2] =
            ["", "--derivatives"].map(|option| object(&format!("modpoly 211 -p {p} --at 5 {option}")));
        assert_eq!(weber["coefficients"], gamma2["coefficients"]);
    }
}

#[test]
fn class_polynomials_by_both_methods() {
    assert_eq!(output("classpoly -23"), "x^3 + 3491750*x^2 - 5151296875*x + 12771880859375");
    assert_eq!([output("classpoly -3"), output("classpoly -4 -p 101")], ["x", "x + 90"]);
    for d in [-7, -12, -16, -27, -36, -71, -99, -108, -175, -420, -1555] {
        let [analytic, crt] =
            ["analytic", "crt"].map(|method| output(&format!("classpoly {d} -p 2^61-1 --algorithm {method}")));
        assert_eq!(analytic, crt, "{d}");
    }
    assert_refused("classpoly -5", "discriminant");
}

#[test]
fn cm_curves_are_on_the_twist_asked_for() {
    for (p, d) in [5i64, 7, 13, 37, 61, 8221].into_iter().flat_map(|p| [-3i64, -4, -11, -12, -19].map(|d| (p, d))) {
        for t in (-200i64..200).filter(|t| (1..200).any(|v| t * t - d * v * v == 4 * p)) {
            let curve = object(&format!("cm {d} -p {p} --order {}", p + 1 - t));
            let [a, b] = ["a", "b"].map(|key| integer(&curve[key]).to_i64().unwrap());
            assert_eq!(direct_order(p, 0, a, b), p + 1 - t, "p = {p}, D = {d}");
        }
    }
    // SEC 2: secp256k1.
    let curve =
        object("cm -3 -p 2^256-2^32-977 --order 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141");
    assert_eq!([&curve["a"], &curve["b"]], ["0", "7"]);
    assert_eq!(object("cm -7 -p 2 --order 4")["order"], "4");
    assert_eq!([run("cm -4 -p 103").status, run("cm -4 -p 101 --order 101").status], [Some(1), Some(1)]);
}

/// Example 9 of "Isogeny volcanoes": p = 411751 and t = 52, with D = −203 and v = 90.
#[test]
fn the_surveys_example_has_its_stated_counts() {
    let (p, mut table) = (411_751i64, String::from("p,a,b\n"));
    let mut class_size = 0;
    for conductor in (1..=90i64).filter(|f| 90 % f == 0) {
        let hilbert = object(&format!("classpoly {} -p {p}", -203 * conductor * conductor));
        let hilbert: Vec<i64> =
            hilbert["coefficients"].as_array().unwrap().iter().map(|c| integer(c).to_i64().unwrap()).collect();
        for j in (0..p).filter(|j| hilbert.iter().rev().fold(0, |value, c| (value * j + c) % p) == 0) {
            table += &format!("{p},3*{j}*(1728-{j}),2*{j}*(1728-{j})^2\n");
            class_size += 1;
        }
    }
    assert_eq!(class_size, 1008);
    let answers = |arguments: &str| -> Vec<Value> {
        feed(command(&format!("{arguments} - --json")), table.as_bytes())
            .out
            .lines()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect()
    };
    let (rings, places, mut sizes) = (answers("endring"), answers("volcano 3"), BTreeMap::new());
    for ((ring, place), row) in rings.iter().zip(&places).zip(table.lines().skip(1)) {
        let (conductor, level) =
            (integer(&ring["conductor"]).to_u32().unwrap(), place["level"].as_u64().unwrap() as u32);
        assert!(place["depth"] == 2 && integer(&ring["discriminant"]) == -203 * i64::from(conductor).pow(2));
        sizes.entry(conductor / 3u32.pow(level)).or_insert((0, row)).0 += 1;
    }
    assert_eq!(
        sizes.iter().map(|(top, (count, _))| (*top, *count)).collect::<Vec<_>>(),
        [(1, 36), (2, 108), (5, 216), (10, 648)]
    );
    for (top, (_, row)) in sizes {
        let [_, a, b] = row.split(',').collect::<Vec<_>>()[..] else { panic!() };
        let picture = object(&format!("volcano 3 -p {p} -a {a} -b {b} --format dot"));
        assert_eq!(
            [&picture["surface_vertices"], &picture["vertices"]],
            if top == 1 { [4, 36] } else { [12, 108] }.each_ref()
        );
    }
    for (level, depth) in [(2, 1), (5, 1), (7, 0), (11, 0)] {
        assert!(answers(&format!("volcano {level}")).iter().all(|place| place["depth"] == depth));
    }
}

#[test]
fn endomorphism_rings_of_known_curves() {
    // Masson, Sanso and Zhang built Bandersnatch with D = −8.
    assert_eq!(object("endring --curve Bandersnatch --budget 0")["discriminant"], "-8");
    assert_eq!(object("endring --curve secp256k1 --budget 0")["conductor"], "1");
    let open = object("endring --curve P-256 --budget 0");
    assert!(open["discriminant"].is_null() && open["reason"].as_str().unwrap().contains("not factored"));
    for row in common::rows(include_str!("data/special.tsv")).filter(|row| ["supersingular", "cm"].contains(&row[0])) {
        let ring = object(&format!("endring -p {} -a {} -b {} --budget 0 --max-level 50", row[1], row[2], row[3]));
        assert_eq!(ring["supersingular"], row[0] == "supersingular");
    }
    assert_refused("volcano 2 -p 2^127-1 -a 1 -b 0", "supersingular");
    assert!(run("volcano 2 --curve Curve25519 --format svg --max-vertices 1").out.ends_with("</svg>"));
}

/// Bisson and Sutherland's first example, and two curves of the survey's Example 13 that PARI took down the 2-volcano from
/// a root of the class polynomial.
#[test]
fn relations_settle_primes_that_are_too_large_to_climb() {
    let first = object(
        "endring -p 1606938044258990275550812343206050075546550943415909014478299 -a -3 \
         -b 660897170071025494489036936911196131075522079970680898049528",
    );
    assert_eq!([&first["conductor"], &first["fundamental_discriminant"]], ["524287", "-7"]);
    for (conductor, j) in [
        ("2", "1776217451665734612747747846687305421485578627232962408224754599257478082371942618848875731661230"),
        ("4", "949038733095697989401067522610500691123532430290199846238743885358266487191521570525840133420765"),
    ] {
        let ring = object(&format!("endring -p 2^320+261 -j {j}"));
        assert_eq!([&ring["conductor"], &ring["fundamental_discriminant"]], [conductor, "-147759"]);
    }
}

/// Over a field with 4p = t² + v²·|D| and v = 5²·7, a curve is built with each conductor.
#[test]
fn relations_agree_with_climbing() {
    for d in [-3i64, -4, -11] {
        let v = 175;
        let p = (1..).map(|t| t * t - d * v * v).find(|n| n % 4 == 0 && common::is_prime(n / 4)).unwrap() / 4;
        for conductor in [1, 5, 7, 25, 35, 175] {
            let curve = object(&format!("cm {} -p {p} --budget 0", d * conductor * conductor));
            let [a, b] = ["a", "b"].map(|key| integer(&curve[key]));
            let [related, climbed] =
                [2, 7].map(|level| object(&format!("endring -p {p} -a {a} -b {b} --max-level {level}")));
            assert!(related == climbed && integer(&related["conductor"]) == conductor, "{p} {a} {b}: {related}");
        }
    }
}

/// PARI walked down from j = −3375, where D = −7, by a hundred 2-isogenies.
#[test]
fn a_deep_volcano_is_climbed() {
    let curve = "-p 32191341765555772141957746321001390189367983956854537478936904414629974164609 \
                 -j 4600314599093451667529119191503896795922676614261865908618835827444105554364";
    let place = object(&format!("volcano 2 {curve}"));
    assert!(place["depth"] == 100 && place["level"] == 100);
    assert_eq!(
        integer(&place["path_to_surface"][100]) + 3375,
        curve[3..].split(' ').next().unwrap().parse::<Integer>().unwrap()
    );
    assert_eq!(integer(&object(&format!("endring {curve}"))["conductor"]), Integer::from(1) << 100);
}

#[test]
fn a_count_stands_in_for_a_high_level_and_gives_the_same_answer() {
    let curve = "-p 1000003 -a 2 -b 3";
    for level in [101, 103, 107, 109, 113, 127] {
        let [quick, slow] =
            ["", "--evaluator weber"].map(|option| output(&format!("trace-mod {level} {curve} {option}")));
        assert_eq!(quick, slow, "{level}");
    }
    let trace = 1_000_004 - direct_order(1_000_003, 0, 2, 3);
    assert_eq!(output(&format!("trace-mod 5003 {curve}")), trace.rem_euclid(5003).to_string());
    assert_eq!(object(&format!("volcano 199999 {curve}"))["depth"], 0);
    assert_eq!(object("endring -p 2^2203-1 --form montgomery -a 6")["supersingular"], true);
}
