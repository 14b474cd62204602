//! The curves that are known by name, and the check of what is published or stated about them.

mod common;

use std::process::Command;

use common::{assert_refused, command, feed, object, output, run};
use seacount::{Input, Integer, Options};
use serde_json::{Value, json};

fn openssl(arguments: &str) -> Vec<u8> {
    Command::new("openssl").args(arguments.split(' ')).output().unwrap().stdout
}

fn verified(input: &[u8]) -> Value {
    let run = feed(command("verify - --json"), input);
    serde_json::from_str(&run.out).unwrap_or_else(|_| panic!("{run:?}"))
}

fn hex(digits: &str) -> String {
    Integer::from_str_radix(digits, 16).unwrap().to_string()
}

#[test]
fn a_name_for_two_curves_is_refused_and_each_has_an_exact_one() {
    // EIP-196, std-curves and SEC 2.
    let cases = [
        ("BN254", "alt_bn128", "30644e72e131a029b85045b68181585d2833e84879b9709143e1f593f0000001"),
        ("BN254", "Fp254BNb", "2523648240000001ba344d8000000007ff9f800000000010a10000000000000d"),
        ("wtls7", "secp160r1", "100000000000000000001f4c8f927aed3ca752257"),
        ("wap-wsg-idm-ecid-wtls7", "secp160r2", "100000000000000000000351ee786a818f3a1a16b"),
    ];
    for (name, exact, order) in cases {
        assert_refused(&format!("count --curve {name}"), exact);
        assert_eq!(output(&format!("count --curve {exact}")), hex(order));
    }
    for name in ["Ed448", "numsP256t1", "mnt4", "gost256"] {
        assert_refused(&format!("count --curve {name}"), "more than one curve");
    }
}

#[test]
fn a_key_is_read_if_it_tells_its_curve() {
    let by_identifier = feed(command("count -"), &openssl("ecparam -name wap-wsg-idm-ecid-wtls7 -genkey"));
    assert!(by_identifier.status == Some(2) && by_identifier.err.contains("secp160r2"), "{by_identifier:?}");
    let explicit = openssl("ecparam -name wap-wsg-idm-ecid-wtls7 -genkey -noout -param_enc explicit");
    assert_eq!(feed(command("count -"), &explicit).out, output("count --curve secp160r2"));
    // RFC 8032 has d = −39081.
    let ed448 = verified(&openssl("genpkey -algorithm ED448"));
    let [p, d] = ["p", "d"].map(|key| ed448[key].as_str().unwrap().parse::<Integer>().unwrap());
    assert!(p - d == 39081 && ed448["correct"] == true);
}

#[test]
fn every_standard_curve_has_its_published_group() {
    for standard in seacount::curves().unwrap() {
        let check = |entry: &_, options: &_| seacount::verify_entry(entry, None, &[], options);
        seacount::for_each(Input::named(standard.name).unwrap(), &Options::new(), check, |row| {
            let verification = row.result?;
            assert!(verification.is_correct(), "{}: {verification}", standard.name);
            Ok(())
        })
        .unwrap_or_else(|error| panic!("{}: {error}", standard.name));
    }
}

#[test]
fn a_name_alone_states_the_published_order_and_generator() {
    let all = json!(["order", "subgroup order", "cofactor", "generator", "generator order"]);
    let explicit = verified(&openssl("ecparam -name secp224k1 -param_enc explicit"));
    let key = verified(&openssl("ecparam -name secp224k1 -genkey -noout"));
    for named in [object("verify --curve secp224k1"), key, verified(b"name = secp224k1")] {
        assert!(named["order"] == explicit["order"] && named["proved"] == true && named["checked"] == all, "{named}");
    }
    let order = explicit["order"].as_str().unwrap();
    assert_eq!(object(&format!("verify --curve secp224k1 --order {order}"))["checked"], json!(["order"]));
    // What a file states comes before what is published, and a name does not vouch for other parameters.
    assert_eq!(verified(b"name = secp224k1\norder = 5")["correct"], false);
    assert_eq!(feed(command("verify -"), b"name = secp224k1\np = 101\na = 1\nb = 1").status, Some(2));
    assert!(run("verify --curve secp112r1").out.ends_with("cofactor, generator, generator order"));
}

#[test]
fn a_generator_of_small_order_is_wrong() {
    // RFC 7748: the base point has u = 9, and u = 0 and 1 give the orders 2 and 4.
    let order = "0x80000000000000000000000000000000a6f7cef517bce6b2c09318d2e7ae9f68";
    for (u, is_correct) in [(9, true), (0, false), (1, false)] {
        let text = format!("form = montgomery\np = 2^255-19\na = 486662\nb = 1\norder = {order}\ngx = {u}");
        let verification = verified(text.as_bytes());
        assert!(verification["correct"] == is_correct && verification["checked"] == json!(["order", "generator"]));
    }
}

#[test]
fn a_composite_subgroup_order_still_gives_a_proof() {
    // OpenSSL states 4 and 2 times a prime.
    for name in ["Oakley-EC2N-3", "Oakley-EC2N-4"] {
        let verification = verified(&openssl(&format!("ecparam -name {name} -param_enc explicit")));
        assert!(verification["correct"] == true && verification["proved"] == true, "{verification}");
    }
}
