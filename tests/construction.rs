//! Curves of a given order or invariant, orders of points, and one curve at many primes.

mod common;

use std::time::Duration;

use common::{assert_refused, command, direct_order, feed, is_prime, object, objects, output, run};
use seacount::{CmRequest, Curve, Error, FiniteField, Integer, Invariant, Options, classpoly, classpoly_in, cm_curves};
use serde_json::Value;

fn small(value: &Value) -> i64 {
    value.as_str().unwrap().parse().unwrap()
}

fn counted(curve: &Value) -> Value {
    feed(command("count -"), curve.to_string().as_bytes()).out.into()
}

/// The discriminant of Q(√n), for a negative n.
fn field_discriminant(n: i64) -> i64 {
    (1..)
        .take_while(|v| v * v <= -n)
        .filter(|v| n % (v * v) == 0)
        .map(|v| n / (v * v))
        .filter(|d| d.rem_euclid(4) < 2)
        .last()
        .unwrap()
}

#[test]
fn every_order_gets_the_first_discriminant_that_has_it() {
    for n in 20..120i64 {
        let built = object(&format!("cm --order {n}"));
        let [p, a, b, discriminant] = ["p", "a", "b", "discriminant"].map(|key| small(&built[key]));
        assert_eq!(direct_order(p, 0, a, b), n);
        let gaps = (2..2 * n).filter(|&p| is_prime(p)).map(|p| (p + 1 - n).pow(2) - 4 * p);
        assert_eq!(gaps.filter(|&gap| gap < 0).map(field_discriminant).max(), Some(discriminant), "{n}");
        assert_eq!(small(&object(&format!("cm -p {p} --order {n}"))["discriminant"]), discriminant);
    }
}

#[test]
fn large_orders_and_cycles_count_to_what_was_asked() {
    let built = object("cm --order 2^127-1");
    assert_eq!(counted(&built), "170141183460469231731687303715884105727");
    // secp256k1, by SEC 2.
    let order = "0xFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFEBAAEDCE6AF48A03BBFD25E8CD0364141";
    assert_eq!(object(&format!("cm -p 2^256-2^32-977 --order {order}"))["discriminant"], "-3");
    for field in ["-p 2^127-1", "--bits 100 --seed 1", "-163 --bits 100 --seed 1", "--order 19", "--order 37"] {
        let cycle = objects(&format!("cm {field} --cycle"));
        assert_eq!([counted(&cycle[0]), counted(&cycle[1])], [cycle[1]["p"].clone(), cycle[0]["p"].clone()]);
        assert!(cycle[0]["p"] != cycle[1]["p"]);
    }
    let mut openssl = std::process::Command::new("openssl");
    openssl.args(["ecparam", "-check", "-noout"]);
    assert_eq!(feed(openssl, output("cm -11 --bits 160 --seed 1 --format pem").as_bytes()).status, Some(0));
}

#[test]
fn the_order_p_plus_1_gives_a_supersingular_curve() {
    // PARI: the first of −3, −4, −7, −11, −19, −23, … with kronecker(D, p) = −1.
    for (p, discriminant) in
        [("2^127-1", -4), ("2^255-19", -7), ("2^130-5", -3), ("1208925819614629174709113", -31), ("1073741827", -4)]
    {
        let built = object(&format!("cm -p {p} --order p+1 --budget 0"));
        let order = built["p"].as_str().unwrap().parse::<Integer>().unwrap() + 1u32;
        assert_eq!((counted(&built), small(&built["discriminant"])), (order.to_string().into(), discriminant));
    }
}

#[test]
fn what_is_valid_but_too_large_is_out_of_reach() {
    let options = &Options::new();
    let mut request = CmRequest::default();
    request.order = Some(Integer::from(1) << 4000);
    let large = FiniteField::with_modulus(101, [-2].into_iter().chain([0; 999]).chain([1])).unwrap();
    let lifted = Curve::over(&large, [0, 0, 0, 1, 102].map(Integer::from)).unwrap();
    let errors = [
        cm_curves(&request, options).unwrap_err(),
        classpoly(&(-1i64 << 39).into(), None, None, options).unwrap_err(),
        classpoly(&(-1i64 << 50).into(), None, None, options).unwrap_err(),
        seacount::estimate(&lifted, options).unwrap_err(),
        seacount::isogenies(&Curve::named("FourQ").unwrap(), 3, options).unwrap_err(),
    ];
    assert!(errors.iter().all(|error| matches!(error, Error::OutOfReach(_))), "{errors:?}");
    assert!(matches!(classpoly(&(-5).into(), None, None, options), Err(Error::Input(_))));
}

#[test]
fn a_result_that_was_altered_is_refused_and_not_divided_by_zero() {
    let mut built = seacount::cm(&(-23).into(), &101.into(), None, Duration::ZERO, &Options::new()).unwrap();
    assert!(built.to_der().is_ok());
    built.cofactor = Integer::ZERO;
    assert!(matches!(built.to_der(), Err(Error::Input(_))));
}

#[test]
fn an_impossible_construction_gives_its_reason() {
    for (arguments, status, cause) in [
        ("-p 101 --order 5", 1, "more than 2√p"),
        ("-8 --order 101", 1, "has that order"),
        ("-7 -p 2^127-1 --cycle", 1, "no such cycle"),
        ("-4 --bits 64 --seed 1 --cycle", 1, "no such cycle"),
        ("-1000003 --bits 8 --seed 1", 1, "no prime of 8 bits"),
        ("-p 2^255-19 --order 2^255-19+2^100", 2, "D is too large"),
        ("--order (2^127-1)*(2^107-1) --budget 0", 2, "not factored"),
        ("--order 0", 2, "positive"),
        ("--order 2^4000", 2, "limit of 2048 bits"),
        ("--order 100 --cycle", 2, "must be prime"),
        ("-p 101 --order 101 --cycle", 2, "differ from p"),
        ("--bits 64 --seed 1 --order 5", 2, "cannot go with"),
        ("-3", 2, "give the field"),
    ] {
        let run = run(&format!("cm {arguments}"));
        assert!(run.status == Some(status) && run.err.contains(cause), "{arguments}: {run:?}");
    }
}

#[test]
fn small_invariants_give_roots_of_hilberts_polynomial() {
    // Every kind of Weber's invariants, with and without its cube, and γ₂.
    for d in (2001..2200i64).filter(|d| d % 4 == 0 || d % 4 == 3).map(|d| -d) {
        let built = object(&format!("cm {d} --bits 70 --seed 1"));
        let [p, j] = ["p", "j"].map(|key| built[key].as_str().unwrap().parse::<Integer>().unwrap());
        let hilbert = classpoly(&d.into(), Some(&p), None, &Options::new()).unwrap().coefficients;
        assert_eq!(hilbert.iter().rev().fold(Integer::ZERO, |sum, c| (sum * &j + c) % &p), 0, "{d}");
    }
}

#[test]
fn class_polynomials_of_other_invariants() {
    // PARI: polclass(D, 1) up to the sign of x, polclass(D, 5), and algdep of Weber's f(√−11) and f₁(√−14)²/√2.
    assert_eq!(output("classpoly -71 --invariant weber"), "x^7 + x^6 - x^5 - x^4 - x^3 + x^2 + 2*x - 1");
    assert_eq!(output("classpoly -23 --invariant gamma2"), "x^3 + 155*x^2 + 650*x + 23375");
    assert_eq!(output("classpoly -44 --invariant weber"), "x^3 - 2*x^2 + 2*x - 2");
    assert_eq!(output("classpoly -56 --invariant weber"), "x^4 - 2*x^3 + x^2 - 2*x + 1");
    for d in (3..300i64).filter(|d| d % 8 == 7 || d % 4 == 0 && d % 32 != 0).map(|d| Integer::from(-d)) {
        let degree = |invariant| classpoly_in(invariant, &d, None, None, &Options::new()).unwrap().coefficients.len();
        assert_eq!(degree(Invariant::Weber), degree(Invariant::Classical));
    }
    assert_refused("classpoly -19 --invariant weber", "5 mod 8");
    assert_refused("classpoly -15 --invariant gamma2", "multiple of 3");
    assert_refused("classpoly -23 --invariant weber --algorithm crt", "only the polynomial of j");
}

#[test]
fn orders_of_points() {
    // PARI, and for the last three the points of order 2 and 4 that their forms always have.
    for (curve, point, order) in [
        ("-p 101 -a 1 -b 1", "3,43", "7"),
        ("-p 101 -a 1 -b 1", "(0,-1)", "21"),
        ("-p 65 --hex -a 1 -b 1", "3,2b", "7"),
        ("-p 2 --modulus z^5+z^2+1 --ainvs 1,0,0,0,z^2", "0,z", "2"),
        ("--curve Curve25519", "0,0", "2"),
        ("-p 2^127-1 --form edwards -d 5", "1,0", "4"),
    ] {
        assert_eq!(output(&format!("point-order {curve} --point {point}")), order);
    }
    assert_refused("point-order -p 101 -a 1 -b 1 --point 3,44", "not on the curve");
    assert_refused("point-order -p 101 -a 1 -b 1 --point 3", "X,Y");
}

#[test]
fn without_time_to_factor_a_multiple_is_given_and_called_so() {
    let built = object("cm --order 4*(2^31-1)*(2^61-1)");
    let curve = ["p", "a", "b"].map(|key| format!("-{key} {}", built[key].as_str().unwrap())).join(" ");
    let point =
        format!("point-order {curve} --point {},{}", built["gx"].as_str().unwrap(), built["gy"].as_str().unwrap());
    assert_eq!(output(&point), ((1u64 << 61) - 1).to_string());
    let hurried = run(&format!("{point} --budget 0"));
    assert_eq!(hurried.out, format!("a divisor of {}", ((1u128 << 61) - 1) * ((1 << 31) - 1)));
    assert!(hurried.status == Some(0) && hurried.err.contains("only a multiple"));
    assert!(object(&format!("{point} --budget 0"))["point_order"].is_null());
}

#[test]
fn one_curve_at_many_primes() {
    for (a, b) in [(-7, 5), (0, 5), (-7, 0)] {
        let is_good = |&p: &i64| is_prime(p) && (4 * a * a * a + 27 * b * b) % p != 0;
        let rows: Vec<String> =
            (5..9000).filter(is_good).map(|p| format!("{p}\t{}", direct_order(p, 0, a, b))).collect();
        for threads in [1, 3] {
            assert_eq!(output(&format!("count -a {a} -b {b} --primes 5..9000 --threads {threads}")), rows.join("\n"));
        }
    }
    // The curve of conductor 11, and models of it that are singular or undefined at 2, 3 and 5.
    for curve in ["--ainvs 0,-1,1,-10,-20", "-a -13392 -b -1080432", "--ainvs 0,-1/25,1/125,-10/625,-20/5^6"] {
        assert_eq!(output(&format!("count {curve} --primes -5..13")), "2\t5\n3\t5\n5\t5\n7\t10\n13\t10");
    }
    let above_a_word = objects("count -a 1 -b 1 --primes 2^64-100..2^64+20");
    assert_eq!(above_a_word.len(), 4);
    for row in above_a_word {
        assert_eq!(row["order"], output(&format!("count -a 1 -b 1 -p {}", row["p"].as_str().unwrap())));
    }
    assert_refused("count -a 0 -b 0 --primes 2..9", "singular");
    assert_refused("count -a 1 -b 1 --primes 9..2", "ends before");
    assert_refused("count -a 1 -b 1 --primes 9", "A..B");
}

#[test]
fn a_curve_by_its_invariant() {
    for field in ["-p 2", "-p 3", "-p 5", "-p 2^127-1"] {
        for j in [0, 1, 1728] {
            let count = object(&format!("count {field} -j {j}"));
            let p: u128 = count["p"].as_str().unwrap().parse().unwrap();
            assert_eq!(count["j"], (j % p).to_string());
        }
    }
    for field in ["-p 2 --modulus z^3+z+1", "-p 3 --modulus z^2+1", "-p 7 --modulus z^2+1"] {
        assert_eq!(object(&format!("count {field} -j z+1"))["j"], "z+1");
    }
    // PARI: ellfromj(Mod(5, 101)) is [0, 0, 0, 90, 57].
    let run = run("count -p 101 -j 5");
    assert!(run.out == direct_order(101, 0, 90, 57).to_string() && run.err.contains("a = 90, b = 57"), "{run:?}");
    assert_refused("count -p 101 -j 5 -a 1", "cannot go with");
}
