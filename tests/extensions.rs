//! Counts, searches and reports over extension fields, against direct counts, PARI and OpenSSL.

mod common;

use std::process::Command;

use common::{assert_refused, command, feed, is_prime, object, objects, output, rows, run};
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{RngCore, SeedableRng};
use seacount::{Curve, FiniteField, Integer, Invariant, Options, Recipe, Search};

/// A small field by the digits of its numbers and a table of logarithms, which shares no code with the library.
struct SmallField {
    p: usize,
    powers: Vec<usize>,
    logarithms: Vec<usize>,
}

impl SmallField {
    fn new(field: &FiniteField) -> Self {
        let (p, q) = (field.p().to_usize().unwrap(), field.order().to_usize().unwrap());
        let mut small = Self { p, powers: Vec::new(), logarithms: vec![0; q] };
        let tail =
            field.modulus().unwrap().iter().rev().skip(1).fold(0, |n, c| n * p + (p - c.to_usize().unwrap()) % p);
        let times_z = |x: usize| (0..x * p / q).fold(x * p % q, |sum, _| small.add(sum, tail));
        let slow_product = |mut x: usize, mut y: usize| {
            let mut product = 0;
            while y > 0 {
                product = (0..y % p).fold(product, |sum, _| small.add(sum, x));
                (x, y) = (times_z(x), y / p);
            }
            product
        };
        let powers_of = |g| std::iter::successors(Some(1), |&x| Some(slow_product(x, g)).filter(|&x| x != 1)).collect();
        small.powers = (p..q).map(powers_of).find(|powers: &Vec<_>| powers.len() == q - 1).unwrap();
        (0..q - 1).for_each(|k| small.logarithms[small.powers[k]] = k);
        small
    }

    fn add(&self, x: usize, y: usize) -> usize {
        if x == 0 || y == 0 { x + y } else { (x + y) % self.p + self.p * self.add(x / self.p, y / self.p) }
    }

    /// x·y^k.
    fn term(&self, x: usize, y: usize, k: i64) -> usize {
        let exponent = self.logarithms[x] as i64 + k * self.logarithms[y] as i64;
        if x == 0 || y == 0 { 0 } else { self.powers[exponent.rem_euclid(self.powers.len() as i64) as usize] }
    }

    /// The solutions of y² + b·y = c are those of w² = c if b = 0, and otherwise of w² + w = c/b².
    fn order(&self, [a1, a2, a3, a4, a6]: [usize; 5]) -> usize {
        let q = self.logarithms.len();
        let (mut squares, mut shifted) = (vec![0; q], vec![0; q]);
        for w in 0..q {
            squares[self.term(w, w, 1)] += 1;
            shifted[self.add(self.term(w, w, 1), w)] += 1;
        }
        let solutions = |x: usize| {
            let b = self.add(self.term(a1, x, 1), a3);
            let c = [(1, 3), (a2, 2), (a4, 1)].into_iter().fold(a6, |sum, (a, k)| self.add(sum, self.term(a, x, k)));
            if b == 0 { squares[c] } else { shifted[self.term(c, b, -2)] }
        };
        1 + (0..q).map(solutions).sum::<usize>()
    }
}

/// Up to 8192 elements the library counts directly too. The fields beyond take every other method.
#[test]
fn every_small_field_agrees_with_a_direct_count() {
    let (mut rng, mut methods) = (ChaCha8Rng::seed_from_u64(15), std::collections::BTreeSet::new());
    for p in (2..180usize).filter(|&p| is_prime(p as i64)) {
        for degree in (2..).take_while(|&degree| p.pow(degree) <= 1 << 15) {
            let (field, q) = (FiniteField::of_degree(p, degree as usize).unwrap(), p.pow(degree));
            let small = SmallField::new(&field);
            for index in 0..if q == 4 { 1024 } else { 24 } {
                // Zeros and elements of F_p give the special curves.
                let mut draw =
                    || [0, p, q, q].map(|bound| rng.next_u64() as usize % bound.max(1))[rng.next_u32() as usize % 4];
                let ainvs = [0, 1, 2, 3, 4].map(|place| if q == 4 { index >> (2 * place) & 3 } else { draw() });
                let Ok(curve) = Curve::over(&field, ainvs.map(Integer::from)) else { continue };
                let count = seacount::count(&curve, &Options::new().threads(1)).unwrap();
                assert_eq!(*count.order(), small.order(ainvs), "{curve:?}");
                methods.insert(count.method());
            }
        }
    }
    assert!(
        ["direct", "lift", "subfield", "supersingular", "cm", "bsgs"].iter().all(|method| methods.contains(method)),
        "{methods:?}"
    );
}

const TABLE: &str = include_str!("data/extensions.tsv");

fn curve_of(row: &[&str]) -> Curve {
    let mut recipe = Recipe::default();
    (recipe.p, recipe.modulus) = (Some(row[1].into()), Some(row[2].into()));
    recipe.ainvs = Some(row[3..8].iter().map(|a| a.to_string()).collect());
    recipe.curve().unwrap()
}

#[test]
fn a_table_has_the_orders_of_pari_on_every_path() {
    let orders: Vec<&str> = rows(TABLE).map(|row| row[8]).collect();
    for path in ["", "avx2", "portable"] {
        let mut count = command("count -");
        count.env("SEACOUNT_SIMD", path);
        let run = feed(count, TABLE.as_bytes());
        if !run.err.contains("this processor does not have") {
            assert!(run.out.lines().eq(orders.iter().copied()) && run.err.is_empty(), "{path}: {run:?}");
        }
    }
}

#[test]
fn each_evaluator_and_each_prime_agrees_with_pari() {
    let rows: Vec<_> =
        rows(TABLE).filter(|row| row[0] == "random" && ["257", "65537", "2147483647"].contains(&row[1])).collect();
    assert_eq!(rows.len(), 3);
    for row in rows {
        let (curve, order) = (curve_of(&row), row[8].parse::<Integer>().unwrap());
        for invariant in [Invariant::Weber, Invariant::Gamma2, Invariant::Classical] {
            assert_eq!(*seacount::count(&curve, &Options::new().evaluator(invariant)).unwrap().order(), order);
        }
        let trace = curve.field().order().clone() + 1u32 - order;
        for level in [2, 3, 13, 29, 101, 103, 107, 257] {
            assert!(seacount::trace_mod(&curve, level, &Options::new()).unwrap().values.contains(&trace.mod_u(level)));
        }
    }
}

#[test]
fn verify_takes_only_the_right_order() {
    for row in rows(TABLE).step_by(3) {
        let (curve, order) = (curve_of(&row), row[8].parse::<Integer>().unwrap());
        let twist = (curve.field().order().clone() + 1u32) * 2u32 - &order;
        for claim in [order.clone(), twist, order.clone() + 1u32, order.clone() - order.clone().sqrt()] {
            assert_eq!(
                seacount::verify(&curve, &claim, &Options::new()).unwrap().is_correct(),
                claim == order,
                "{row:?}"
            );
        }
    }
}

fn openssl(arguments: &str, input: &[u8]) -> common::Run {
    let mut openssl = Command::new("openssl");
    openssl.args(arguments.split(' '));
    feed(openssl, input)
}

/// OpenSSL states each order, cofactor and generator, which `count` and `verify` check.
#[test]
fn the_binary_curves_of_openssl_are_read_in_every_form() {
    for name in ["sect113r1", "sect163k1", "sect163r2", "sect233r1", "c2pnb176v1", "c2tnb191v2", "sect409r1"] {
        let order = output(&format!("count --curve {name}"));
        for form in ["", " -param_enc explicit", " -text -noout", " -param_enc explicit -text -noout"] {
            let text = openssl(&format!("ecparam -name {name}{form}"), b"").out;
            let run = feed(command("count -"), text.as_bytes());
            assert!(
                run.out == order && run.err.lines().all(|line| line.starts_with("note: read as")),
                "{text}\n{run:?}"
            );
            if form.contains("explicit") {
                assert_eq!(feed(command("verify -"), text.as_bytes()).status, Some(0), "{text}");
            }
        }
    }
    // FIPS 186-4, and the papers of the other two.
    assert_eq!(output("count --curve B-163"), "11692013098647223345629484885752781378513686403174");
    assert!(output("count --curve Curve9767").starts_with("63894366221099705820438322785037995424494556300032484"));
    assert!(output("count --curve FourQ").starts_with("28948022309329048855892746252171976962840845737041638"));
}

#[test]
fn a_binary_search_writes_what_openssl_accepts() {
    for degree in [113, 131, 160] {
        let pem = output(&format!("search -p 2 --degree {degree} --seed 1 --format pem"));
        assert_eq!(openssl("ecparam -check -noout", pem.as_bytes()).status, Some(0), "{pem}");
        assert_eq!(feed(command("verify -"), pem.as_bytes()).status, Some(0));
    }
    // SEC 2's polynomial for this degree.
    assert_eq!(FiniteField::of_degree(2, 163).unwrap().modulus_text().unwrap(), "z^163+z^7+z^6+z^3+1");
}

#[test]
fn a_field_of_a_high_degree_is_counted_without_its_modulus_and_the_search_can_be_cancelled() {
    // PARI: t = ellap(ellinit([1, 3], p)); (p^2047 + 1 - polsym(x^2 - t*x + p, 2047)[2048]) % 10^30.
    assert!(output("count -p 2^61-1 -a 1 -b 3 --degree 2047").ends_with("341987967664640338994889744700"));
    let (field, canceller) = (FiniteField::of_degree((1u64 << 61) - 1, 2047).unwrap(), seacount::Canceller::new());
    let options = Options::new().cancelled_by(&canceller);
    let choice = std::thread::spawn(move || field.choose_modulus(&options));
    canceller.cancel();
    assert!(matches!(choice.join().unwrap(), Err(seacount::Error::Cancelled)));
}

#[test]
fn a_scan_finds_exactly_the_curves_that_direct_counts_find() {
    for (p, degree, cofactor) in [(2, 14, 2), (2, 13, 4), (3, 9, 1), (3, 10, 3), (5, 7, 1), (23, 3, 1), (101, 2, 2)] {
        let field = FiniteField::of_degree(p, degree).unwrap();
        let search = Search::over(&field, "").in_order(0, None, 1).cofactor(cofactor).limit(300);
        let found = search.run(300, &Options::new()).unwrap();
        let curve = found[0].curve();
        let (a, small) =
            (curve.coefficient("a").or(curve.coefficient("a2")).unwrap().to_usize().unwrap(), SmallField::new(&field));
        let ainvs = |b| if p <= 3 { [usize::from(p == 2), a, 0, 0, b] } else { [0, 0, 0, a, b] };
        let orders = (0..300)
            .filter(|&b| Curve::over(&field, ainvs(b).map(Integer::from)).is_ok())
            .map(|b| small.order(ainvs(b)));
        let expected: Vec<usize> =
            orders.filter(|order| order % cofactor == 0 && is_prime((order / cofactor) as i64)).collect();
        assert!(found.iter().map(|found| found.order().to_usize().unwrap()).eq(expected), "{p}^{degree}");
    }
}

#[test]
fn what_a_search_prints_is_read_back_and_reproduced() {
    let searches = [
        "-p 2 --degree 41 --twist-cofactor 4",
        "-p 3 --degree 23",
        "-p 1000003 --modulus a^2+1 --form edwards --cofactor 4",
        "-p 65537 --modulus t^4-3 -a t+1 --twist-secure",
    ];
    for search in searches.map(|options| format!("search {options} --seed 5 --count 2")) {
        for format in ["text", "json"] {
            let text = output(&format!("{search} --format {format}"));
            let run = feed(command("verify -"), text.as_bytes());
            assert!(run.status == Some(0) && run.out.lines().count() == 2, "{text}\n{run:?}");
        }
        let found = objects(&search);
        let again = found[1]["reproduce"].as_str().unwrap().replace("seacount", "").replace('\'', "");
        assert_eq!(objects(&format!("{again} --threads 1")), found);
        let directory = tempfile::tempdir().unwrap();
        let saved = format!("{search} --workdir {}", directory.path().display());
        assert_eq!(output(&format!("{saved} --shard 1/2")), "");
        assert_eq!(objects(&saved), found);
    }
    assert_eq!(run("search -p 9767 --modulus z^5-z-2 --seed 1 --limit 0").out, "");
}

#[test]
fn a_count_is_shared_and_resumed() {
    let row = rows(TABLE).find(|row| row[1] == "2147483647").unwrap();
    let directory = tempfile::tempdir().unwrap();
    let workdir = format!("--workdir {}", directory.path().display());
    let curve = format!("-p {} --modulus {} --ainvs {}", row[1], row[2], row[3..8].join(","));
    output(&format!("count {curve} {workdir} --shard 0/2"));
    assert!(object(&format!("status {}", directory.path().display()))["primes_done"].as_u64().unwrap() > 3);
    assert_eq!(output(&format!("count {workdir}")), row[8]);
    assert_refused(&format!("count -p {} --degree 5 -a 1 -b 1 {workdir}", row[1]), "another curve");
}

#[test]
fn info_gives_the_group_and_says_what_it_does_not_judge() {
    // PARI: ellgroup over these two fields.
    let square = object("info -p 1019 --degree 4 -a 1 -b 0");
    assert_eq!(square["group"], serde_json::json!(["1038360", "1038360"]));
    assert!(
        square["supersingular"] == true && square["note"].as_str().unwrap().contains("descent attacks are not judged")
    );
    let binary = object("info -p 2 --degree 30 --ainvs 1,0,0,0,1");
    assert_eq!(binary["group"], serde_json::json!(["97611976", "11"]));
    assert!(binary["anomalous"] == false && binary["cm_discriminant"] == "-7");
}

#[test]
fn what_defines_no_curve_is_refused_with_its_cause() {
    let cases = [
        ("count -p 7 --modulus z^2-2 -a 1 -b z", "reducible"),
        ("count -p 7 --modulus 7*z^2+1 -a 1 -b 1", "constant"),
        ("count -p 7 --modulus 13 -a 1 -b 1", "not a polynomial"),
        ("count -p 7 --modulus z^2+1 --degree 3 -a 1 -b 1", "has the degree 2"),
        ("count -p 7 --modulus z^2+1 -a 1 -b w", "not the letter"),
        ("count -p 7 --modulus z^2+1 -a 1 -b 1/(z^2+1)", "division by zero"),
        ("count -p 7 --degree 2 -a 1 -b z", "modulus was not given"),
        ("count -p 2 --degree 9 --ainvs 1,0,0,0,0x1f", "modulus was not given"),
        ("count -p 2 --modulus z^3+z+1 --ainvs 1,0,0,0,0x1f", "more than 3 bits"),
        ("count -p 2 --modulus z^31+z^3+1 --ainvs 1,0,0,0,1234567", "bit string"),
        ("count -p 2 --modulus z^3+z+1 -a 1 -b z", "singular"),
        ("count -p 7^2 -a 1 -b 1", "--degree"),
        ("count -p 2 --degree 2049 --ainvs 1,0,0,0,1", "the limit is 2048"),
        ("count -p 2 --modulus z^(10^30)+z+1 --ainvs 1,0,0,0,1", "the limit is 2048"),
        ("count -p 2^127-1 --degree 2000 -a 1 -b 1", "131072 bits"),
        ("count --curve c2onb191v4", "normal basis"),
        ("isogenies 3 --curve Curve9767", "isogenies works over prime fields only"),
        ("volcano 3 --curve B-163", "volcano works over prime fields only"),
        ("endring --curve B-163", "endring works over prime fields only"),
        ("search -p 2 --degree 31 --seed 1 --cofactor 1", "no curve can meet"),
        ("search -p 2 --degree 31 --seed 1 -a 0", "no curve can meet"),
        ("search -p 3 --degree 31 --seed 1 --twist-secure", "no curve can meet"),
        ("search -p 5 --degree 20 --from z", "no curve can meet"),
        ("search -p 2^61-1 --degree 2 --from 1", "defined over F_p"),
        ("search -p 2^61-1 --degree 2 --seed 1 --format pem", "PEM and DER hold only"),
    ];
    for (arguments, cause) in cases {
        assert_refused(arguments, cause);
    }
}

#[test]
fn an_integer_that_may_be_a_residue_or_a_number_is_refused_with_both_spellings() {
    assert_refused("count -p 2 --modulus z^17+z^3+1 --ainvs 1,0,0,0,7913", "write 1 for the first, or 0x1ee9 for");
    assert_refused("count -p 2 --degree 17 --ainvs 1,0,0,0,7913", "0x1ee9");
    assert_refused("count -p 5 --modulus z^2+2 -a 1 -b 7", "write 2 for the first, or z+2 for");
    assert_refused("search -p 5 --modulus z^2+2 --from 7", "z+2");
    // Neither a negative integer, nor one beyond the field, nor one in a field with no basis is a number.
    let order = output("count -p 5 --modulus z^2+2 -a 1 -b 2");
    for words in ["--modulus z^2+2 -b -8", "--modulus z^2+2 -b 27", "--degree 2 -b 7"] {
        assert_eq!(output(&format!("count -p 5 -a 1 {words}")), order);
    }
    let field = FiniteField::with_modulus(3, [1, 0, 1]).unwrap();
    let curve = |a4: i32| Curve::over(&field, [0, 1, 0, a4, 1].map(Integer::from));
    assert!(curve(-3).unwrap_err().to_string().contains("give 0 for the first, or 6 for"));
    assert_eq!(curve(-2).unwrap(), curve(1).unwrap());
}
