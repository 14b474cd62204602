//! `search` against full counts and published searches, and `info` against PARI.

mod common;

use std::sync::{Arc, Mutex};

use common::{assert_refused, command, direct_order, feed, is_prime, object, objects, output, run};
use seacount::{Curve, Error, Form, Integer, Options, Search};

/// The values of the varying coefficient whose curves meet a goal, by the search and by direct counts.
fn both_ways(p: i64, form: Form, a: i64, end: i64, cofactors: &[(i64, Option<i64>)]) {
    let order = |x: i64| match form {
        Form::Weierstrass => ((4 * a * a * a + 27 * x * x) % p != 0).then(|| direct_order(p, 0, a, x)),
        Form::Montgomery => ((x * x - 4) % p != 0).then(|| direct_order(p, x, 1, 0)),
        _ => (x * (a - x) % p != 0).then(|| direct_order(p, 2 * (a + x), (a - x) * (a - x), 0)),
    };
    let orders: Vec<_> = (0..end).filter_map(|x| Some((x, order(x)?))).collect();
    for &(h, twist_h) in cofactors {
        let fits = |n: i64, h: i64| n % h == 0 && is_prime(n / h);
        let good =
            orders.iter().filter(|(_, n)| fits(*n, h) && twist_h.is_none_or(|twist_h| fits(2 * p + 2 - n, twist_h)));
        let search = Search::ordered(p, 0..=end - 1, 1).form(form).cofactor(h);
        let search = twist_h
            .into_iter()
            .fold(if form == Form::Montgomery { search } else { search.a(a) }, Search::twist_cofactor);
        let found = match search.run(usize::MAX, &Options::new()) {
            Err(Error::Input(_)) => Vec::new(),
            found => found.unwrap(),
        };
        let name = [(Form::Weierstrass, "b"), (Form::Montgomery, "a")]
            .iter()
            .find(|(known, _)| *known == form)
            .map_or("d", |(_, name)| name);
        let found: Vec<_> = found
            .iter()
            .map(|found| (found.curve().coefficient(name).unwrap().to_i64().unwrap(), found.order().to_i64().unwrap()))
            .collect();
        assert_eq!(
            found,
            good.copied().collect::<Vec<_>>(),
            "p = {p}, {form:?}, a = {a}, cofactors {h} and {twist_h:?}"
        );
    }
}

/// The cofactor of the curve, and perhaps that of its twist.
type Cofactors = (u32, Option<u32>);

#[test]
fn no_good_curve_is_rejected_over_whole_small_fields() {
    let every_pair: Vec<_> =
        (1..=16).flat_map(|h| [None, Some(1), Some(2), Some(3), Some(4), Some(8)].map(|twist| (h, twist))).collect();
    for p in (5..60).filter(|&p| is_prime(p)) {
        for (form, a) in [(Form::Weierstrass, -3), (Form::Weierstrass, 0), (Form::Montgomery, 0), (Form::Edwards, -1)] {
            both_ways(p, form, a, p, &every_pair);
        }
    }
}

#[test]
fn no_good_curve_is_rejected_over_the_first_fields_that_are_not_counted_directly() {
    let cofactors = [
        (1, None),
        (1, Some(1)),
        (2, None),
        (3, Some(1)),
        (4, Some(4)),
        (8, Some(4)),
        (4, Some(8)),
        (16, None),
        (9, None),
        (35, None),
        (4111, None),
    ];
    for p in [8209, 8219] {
        for (form, a) in [(Form::Weierstrass, -3), (Form::Montgomery, 0), (Form::Edwards, 1)] {
            both_ways(p, form, a, p, &cofactors);
        }
    }
}

#[test]
fn no_good_curve_is_rejected_where_the_primes_do_the_rejecting() {
    let p = Integer::from(Integer::u_pow_u(2, 90)).next_prime();
    let is_prime_times = |order: &Integer, h: u32| {
        order.is_divisible_u(h) && Integer::from(order / h).is_probably_prime(30) != rug::integer::IsPrime::No
    };
    let goals: [(Form, &[Cofactors]); 2] = [
        (
            Form::Weierstrass,
            &[(1, None), (2, None), (3, None), (4, None), (5, None), (9, None), (12, None), (1, Some(1))],
        ),
        (Form::Montgomery, &[(4, None), (8, None), (12, None), (4, Some(8))]),
    ];
    for (form, cofactors) in goals {
        let curve =
            |x| if form == Form::Montgomery { Curve::montgomery(&p, x, 1) } else { Curve::weierstrass(&p, -3, x) };
        let counts: Vec<_> =
            (3..1500).map(|x| seacount::count(&curve(x).unwrap(), &Options::new().threads(1)).unwrap()).collect();
        for &(h, twist_h) in cofactors {
            let summary = Arc::new(Mutex::new(String::new()));
            let last_line = summary.clone();
            let options = Options::new().on_detail(move |line| *last_line.lock().unwrap() = line.into());
            let search = Search::ordered(&p, 3..=1499, 1).form(form).cofactor(h);
            let found = twist_h.into_iter().fold(search, Search::twist_cofactor).run(usize::MAX, &options).unwrap();
            let good = counts.iter().filter(|count| {
                is_prime_times(count.order(), h) && twist_h.is_none_or(|h| is_prime_times(&count.twist_order(), h))
            });
            assert!(found.iter().map(|found| found.order()).eq(good.map(|count| count.order())), "{h}, {twist_h:?}");
            let summary = summary.lock().unwrap();
            assert!([" at 2", " at 3", " at 5", " at 7"].iter().all(|prime| summary.contains(prime)), "{summary}");
        }
    }
}

#[test]
fn what_a_search_prints_can_be_verified_as_it_stands() {
    for options in
        ["", "--json", "--format pem", "--form edwards --cofactor 8", "--form montgomery --cofactor 4 --json"]
    {
        let found = output(&format!("search --bits 80 --seed 1 --count 3 {options}"));
        let run = feed(command("verify -"), found.as_bytes());
        assert!(run.status == Some(0) && run.out.matches("correct").count() == 3, "{found}\n{run:?}");
    }
    for (key, cause) in [("order", "wrong"), ("cofactor", "cofactor"), ("gx", "not on the curve")] {
        let mut found = object("search --bits 80 --seed 1");
        found[key] = (found[key].as_str().unwrap().parse::<Integer>().unwrap() + 2u32).to_string().into();
        let [verified, counted] = ["verify -", "count -"].map(|name| feed(command(name), found.to_string().as_bytes()));
        assert!(verified.status == Some(1) && verified.out.contains(cause), "{verified:?}");
        assert!(counted.status == Some(0) && counted.err.contains("warning"), "{counted:?}");
    }
    assert_refused("verify -p 101 -a 1 -b 1", "--order");
}

#[test]
fn published_searches_in_short_windows() {
    let nums = object("search -p 2^256-189 -a -3 --from 152800 --twist-secure");
    assert_eq!(nums["b"], "152961");
    // RFC 7748 gives this base point.
    let curve25519 =
        object("search -p 2^255-19 --form montgomery --from 486002 --step 4 --cofactor 8 --twist-cofactor 4");
    assert_eq!([&curve25519["a"], &curve25519["gx"]], ["486662", "9"]);
    assert_eq!(curve25519["gy"], "14781619447589544791020593568409986887264606134616475288964881837755586237401");
}

#[test]
fn a_seed_gives_the_same_curves_on_any_threads_and_says_how() {
    let found = objects("search --bits 80 --seed example --count 6 --threads 1");
    assert_eq!(found, objects("search --bits 80 --seed example --count 6 --threads 5"));
    assert_eq!(objects(found[5]["reproduce"].as_str().unwrap().trim_start_matches("seacount ")), found);
    assert!(found.iter().any(|curve| curve["twisted"] == true));
    for curve in found {
        let counted = feed(command("count -"), curve.to_string().as_bytes());
        assert_eq!((&counted.out[..], &counted.err[..]), (curve["order"].as_str().unwrap(), ""));
    }
}

#[test]
fn openssl_accepts_the_parameters() {
    for (options, format) in
        [("-a -3", "pem"), ("--form montgomery --cofactor 4", "der"), ("--form edwards --cofactor 8", "pem")]
    {
        let bytes =
            command(&format!("search --bits 128 --seed 1 {options} --format {format}")).output().unwrap().stdout;
        let mut openssl = std::process::Command::new("openssl");
        openssl.args(["ecparam", "-check", "-noout", "-inform", format]);
        let checked = feed(openssl, &bytes);
        assert!(checked.status == Some(0) && checked.err.contains("ok"), "{checked:?}");
    }
}

#[test]
fn impossible_requests_are_refused_and_exhausted_ranges_exit_1() {
    assert_refused("search --bits 256 --form montgomery", "multiples of 4");
    assert_refused("search -p 2^255-19 --form edwards --cofactor 4 --twist-cofactor 4", "no curve can meet");
    assert_refused("search -p 2^255-19 --cofactor 2 --twist-secure", "no curve can meet");
    assert_refused("search -p 2^61-1 --cofactor 2^62", "no curve can meet");
    assert_refused("search -p 2^255-19 -a 0", "a = 0");
    assert_refused("search -p 2^127-1 --cofactor 2^126", "no curve can meet");
    assert_refused("search -p 101 --from 1 --step 0", "step");
    assert_eq!(run("search -p 2^160-47 -a -3 --from 1 --to 40").status, Some(1));
}

#[test]
fn a_drawn_field_is_one_that_allows_the_request() {
    assert_eq!(object("search --bits 64 -a 0 --seed 1")["a"], "0");
    assert_eq!(object("search --bits 20 --cofactor 101 --twist-cofactor 101 --seed 1")["cofactor"], "101");
}

#[test]
fn an_edwards_curve_whose_largest_prime_is_2_has_its_affine_point() {
    let report = object("info -p 2^61-1 --form edwards -a -1 -d -2");
    assert_eq!([&report["gx"], &report["gy"], &report["criteria"]["transfers"]], ["0", "2305843009213693950", "fail"]);
}

#[test]
fn info_matches_pari() {
    // PARI: ellcard, ellgroup, factor, znorder and coredisc.
    let report = object("info --curve secp112r2 --budget 600");
    assert_eq!(report["group"], serde_json::json!(["4451685225093714699870930859147564"]));
    assert_eq!(report["embedding_degree"], "370973768757809558322577571595630");
    assert_eq!(report["cm_discriminant"], "-3147981784734289480448435252561803");
    assert_eq!(
        report["twist_order_factors"],
        serde_json::json!([["2", 2], ["23", 1], ["211", 1], ["220771", 1], ["474151", 1], ["2190763365066565171", 1]])
    );

    assert_eq!(
        report["criteria"],
        serde_json::json!({"rho": "fail", "transfers": "pass", "discriminant": "pass", "twist": "fail"})
    );
    assert_eq!(object("info -p 127 -a 0 -b 1")["group"], serde_json::json!(["18", "6"]));
    assert_eq!(object("info -p 3 --ainvs 0,0,0,2,0")["group"], serde_json::json!(["2", "2"]));
    let pairing = object("info --curve alt_bn128 --budget 0");
    assert_eq!([&pairing["embedding_degree"], &pairing["criteria"]["transfers"]], ["12", "fail"]);
}

#[test]
fn what_factoring_leaves_open_is_not_guessed() {
    let report = object("info --curve Curve25519 --budget 0");
    assert!(report["cm_discriminant"].is_null() && report["cm_discriminant_magnitude_at_least"].is_string());
    assert_eq!([&report["criteria"]["discriminant"], &report["criteria"]["rho"]], ["unknown", "pass"]);
    assert!(output("info --curve secp112r1 --budget 0").contains("rho_bits = 55.7"));
}
