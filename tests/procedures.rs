//! The published procedures against their standards, and the check of seeds.

mod common;

use std::process::Command;

use common::{assert_refused, command, direct_order, feed, is_prime, object, objects, output, run};
use seacount::{Curve, Integer, parse};
use serde_json::Value;

/// FIPS 186-4, D.1.2.
const NIST: [(&str, &str); 5] = [
    ("P-192", "3045AE6FC8422F64ED579528D38120EAE12196D5"),
    ("P-224", "BD71344799D5C7FCDC45B59FA3B9AB8F6A948BC5"),
    ("P-256", "C49D360886E704936A6678E1139D26B7819F7E90"),
    ("P-384", "A335926AA319A27A1D00896A6773A4827ACDAC73"),
    ("P-521", "D09E8800291CB85396CC6717393284AAA0DA64BA"),
];

fn number(value: &Value) -> Integer {
    value.as_str().unwrap().parse().unwrap()
}

fn curve_of(found: &Value) -> Curve {
    Curve::parse(&found.to_string()).unwrap()
}

fn openssl(arguments: &str, input: &str) -> String {
    let mut openssl = Command::new("openssl");
    openssl.args(arguments.split(' '));
    let run = feed(openssl, input.as_bytes());
    assert_eq!(run.status, Some(0), "{run:?}");
    run.out
}

#[test]
fn the_nist_curves_come_from_their_seeds() {
    for (name, seed) in NIST {
        let published = Curve::named(name).unwrap();
        let found = object(&format!("search --procedure x962 -p {} --seed {seed}", published.p()));
        assert_eq!((curve_of(&found), found["candidate"].as_u64(), &found["seed"]), (published, Some(0), &seed.into()));
    }
}

#[test]
fn the_pem_of_x962_has_the_seed_of_its_own_candidate() {
    let search = format!("search --procedure x962 -p 2^127-1 --seed {}", NIST[0].1);
    let (found, pem) = (object(&search), output(&format!("{search} --format pem")));
    assert!(found["candidate"].as_u64() > Some(0));
    let text = openssl("ecparam -check -text -noout", &pem);
    let printed: String =
        text.split("Seed:").nth(1).unwrap().chars().filter(char::is_ascii_hexdigit).take(40).collect();
    assert_eq!(printed.to_uppercase(), found["seed"]);
    for input in [pem, text, found.to_string()] {
        assert!(feed(command("verify -"), input.as_bytes()).out.ends_with("by the rule of x962"), "{input}");
    }
    assert_eq!(object(&found["reproduce"].as_str().unwrap().replace("seacount", "")), found);
}

#[test]
fn the_short_brainpool_curves_come_with_their_base_points() {
    // RFC 5639, sections 3.1 and 3.2.
    let points = [
        (160, "0xBED5AF16EA3F6A4F62938C4631EB5AF7BDBCDBC3", "0x1667CB477A1A8EC338F94741669C976316DA6321"),
        (
            192,
            "0xC0A0647EAAB6A48753B033C56CB0F0900A2F5C4853375FD6",
            "0x14B690866ABD5BB88B5F4828C1490002E6773FA2FA299B8F",
        ),
    ];
    for (bits, x, y) in points {
        let found = object(&format!("search --procedure brainpool --bits {bits}"));
        assert_eq!(curve_of(&found), Curve::named(&format!("brainpoolP{bits}r1")).unwrap());
        assert_eq!(
            [&found["gx"], &found["gy"]].map(number),
            [x, y].map(|text| parse::integer(text, "", None).unwrap())
        );
        assert!(feed(command("verify -"), found.to_string().as_bytes()).out.ends_with("by the rule of brainpool"));
    }
}

#[test]
fn shards_of_a_procedure_find_what_one_search_finds() {
    let directory = tempfile::tempdir().unwrap();
    let search = "search --procedure brainpool --bits 160";
    let saved = format!("{search} --workdir {}", directory.path().display());
    for shard in 0..3 {
        assert_eq!(output(&format!("{saved} --shard {shard}/3")), "");
    }
    assert_eq!(object(&saved), object(&format!("{search} --threads 1")));
}

#[test]
fn rfc_7748_and_nums_take_the_first_curve_of_a_direct_search() {
    let is_prime_times = |order: i64, h: i64| order % h == 0 && is_prime(order / h);
    for p in [1009, 2003, 4001, 10007, 10009, 20011] {
        let h = if p % 4 == 1 { 8 } else { 4 };
        let fits = |&a: &i64| {
            let order = direct_order(p, a, 1, 0);
            (a * a - 4) % p != 0 && is_prime_times(order, h) && is_prime_times(2 * p + 2 - order, 4)
        };
        let search = format!("search --procedure rfc7748 -p {p}");
        match (6..p).step_by(4).find(fits) {
            Some(a) => assert_eq!(number(&object(&search)["a"]), a),
            None => assert!(matches!(run(&search).status, Some(1 | 2))),
        }
        if p % 4 == 3 {
            let orders = |b: i64| [b, p - b].map(|b| direct_order(p, 0, -3, b));
            let fits = |&b: &i64| b != 2 && orders(b).into_iter().all(is_prime) && !orders(b).contains(&p);
            let b = (1..p / 2).find(fits).unwrap();
            let found = object(&format!("search --procedure nums -p {p}"));
            assert_eq!(number(&found["b"]), if orders(b)[0] < p { b } else { p - b });
        }
    }
}

#[test]
fn the_base_point_of_rfc_7748_is_the_least_of_its_order() {
    let found = object("search --procedure rfc7748 -p 2^31-1");
    let [p, a, u, v, order] = ["p", "a", "gx", "gy", "order"].map(|key| number(&found[key]));
    assert!(v.clone() * 2 < p);
    for x in (1..=u.to_u32().unwrap()).map(Integer::from) {
        let square: Integer = ((x.clone() + &a) * &x + 1) * &x;
        let y = square.pow_mod(&((p.clone() + 1) / 4), &p).unwrap();
        let order_of_point = run(&format!("point-order -p {p} --form montgomery -a {a} --point {x},{y}")).out;
        assert_eq!(order_of_point == (order.clone() / 4u32).to_string(), x == u);
    }
}

#[test]
fn verify_checks_the_seeds_of_openssl_and_std_curves() {
    let check = |input: &str| {
        let run = feed(command("verify - --json"), input.as_bytes());
        (run.status, serde_json::from_str::<Value>(&run.out).unwrap()["seed_check"].as_str().map(str::to_owned))
    };
    let explicit = |name: &str, more: &str| openssl(&format!("ecparam -param_enc explicit -name {name}{more}"), "");
    for (name, expected) in [
        ("prime256v1", Some("x962")),
        ("c2pnb163v1", Some("x962")),
        ("sect233r1", Some("unchecked")),
        ("secp256k1", None),
    ] {
        assert_eq!(check(&explicit(name, "")), (Some(0), expected.map(str::to_owned)), "{name}");
    }
    let text = explicit("prime256v1", " -text -noout");
    assert_eq!(check(&text.replace("c4:9d:36", "c4:9d:37")), (Some(1), Some("wrong".into())));
    let mut std_curves = objects("count --curve P-192").remove(0);
    for (seed, status, expected) in [(NIST[0].1, 0, "x962"), (NIST[1].1, 1, "wrong"), (&NIST[0].1[1..], 0, "unchecked")]
    {
        std_curves["characteristics"] = serde_json::json!({ "seed": format!("0x{seed}") });
        assert_eq!(check(&std_curves.to_string()), (Some(status), Some(expected.into())));
    }
    // Such a seed of a plain search has nothing to do with SHA-1.
    assert_eq!(check(&output(&format!("search --bits 64 --seed {}", NIST[0].1))), (Some(0), None));
}

#[test]
fn what_a_procedure_does_not_allow_is_refused() {
    for (arguments, cause) in [
        ("x962 -p 2^127-1 --seed 12", "40 hex digits"),
        ("x962 --bits 256", "give one with -p"),
        ("x962 -p 2^127-1 -a 0", "a = 0"),
        ("x962 -p 2^127-1 --from 1", "own candidates"),
        ("x962 -p 2 --degree 163", "prime fields only"),
        ("x962 -p 7", "8 to 4096 bits"),
        ("brainpool --bits 200", "give -p and --seed"),
        ("brainpool -p 2^255-19", "3 mod 4"),
        ("brainpool --bits 160 -a -3", "fixes"),
        ("nums --bits 64 --seed 1", "takes no seed"),
        ("nums --bits 64 --form edwards", "fixes"),
        ("rfc7748 -p 2^127-1 --cofactor 8", "fixes"),
    ] {
        assert_refused(&format!("search --procedure {arguments}"), cause);
    }
    assert_eq!(run("search --procedure rfc7748 -p 2^255-19 --limit 3").status, Some(1));
}
