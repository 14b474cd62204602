//! Curves from files and streams: keys made by OpenSSL, tables, limits, and outputs that fail.

mod common;

use std::io::Write;
use std::process::{Command, Stdio};

use common::{Run, command, direct_order, feed, output, run};

/// FIPS 186-4.
const P192: &str = "6277101735386680763835789423176059013767194773182842284081";

fn count(input: &str) -> Run {
    feed(command("count -"), input.as_bytes())
}

fn openssl(arguments: &str, input: &[u8]) -> Vec<u8> {
    let mut child = Command::new("openssl")
        .args(arguments.split(' '))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    child.wait_with_output().unwrap().stdout
}

#[test]
fn whatever_openssl_writes_for_a_curve_is_read() {
    for encoding in ["named_curve", "explicit"] {
        let key = openssl(&format!("ecparam -name prime192v1 -genkey -param_enc {encoding}"), b"");
        let mut file = tempfile::NamedTempFile::new().unwrap();
        file.write_all(&key).unwrap();
        let request = format!("req -new -subj /CN=example -key {}", file.path().display());
        let conversions = [
            "ec",
            "ec -outform der",
            "pkey",
            "pkcs8 -topk8 -nocrypt -outform der",
            "pkey -pubout",
            "pkey -pubout -outform der",
            "ecparam -outform der",
            "ec -text -noout",
        ];
        let certificates = [
            request.clone(),
            format!("{request} -x509"),
            format!("{request} -x509 -outform der"),
            format!("{request} -x509 -text"),
        ];
        let converted = conversions
            .map(|arguments| openssl(arguments, &key))
            .into_iter()
            .chain(certificates.map(|arguments| openssl(&arguments, b"")));
        for bytes in converted.chain([key.clone()]) {
            let run = feed(command("count -"), &bytes);
            assert!(
                run.out == P192 && run.err.lines().all(|line| line.starts_with("note: read as")),
                "{}\n{run:?}",
                String::from_utf8_lossy(&bytes)
            );
        }
    }
    let refused = |arguments: &str| feed(command("count -"), &openssl(arguments, b"")).err;
    assert!(refused("genpkey -algorithm RSA -pkeyopt rsa_keygen_bits:512").contains("not an elliptic-curve key"));
}

/// SEC 2 and RFC 8032.
const SECP112R1: &str = "4451685225093714776491891542548933";
const ED25519: &str = "57896044618658097711785492504343953926856930875039260848015607506283634007912";

#[test]
fn every_curve_of_a_chain_is_read_and_other_blocks_are_passed_over() {
    let scratch = tempfile::tempdir().unwrap();
    let certificate = |kind: &str| {
        let key = scratch.path().join("key").display().to_string();
        openssl(&format!("req -x509 -nodes -subj /CN=example -keyout {key} -newkey {kind}"), b"")
    };
    let kinds = ["rsa:1024", "ec -pkeyopt ec_paramgen_curve:prime192v1", "ed25519"];
    let (chain, path) = (kinds.map(certificate).concat(), scratch.path().join("chain"));
    std::fs::write(&path, &chain).unwrap();
    let bundle = |form: &str| openssl(&format!("crl2pkcs7 -nocrl -certfile {} -outform {form}", path.display()), b"");
    let with_group = [chain.clone(), openssl("genpkey -genparam -algorithm DH -pkeyopt group:ffdhe2048", b"")].concat();
    for bytes in [with_group, bundle("der"), bundle("pem")] {
        assert_eq!(feed(command("count -"), &bytes).out, format!("{P192}\n{ED25519}"));
    }
    let stream = ["secp112r1", "prime192v1"].map(|name| openssl(&format!("ecparam -name {name} -outform der"), b""));
    assert_eq!(feed(command("count -"), &stream.concat()).out, format!("{SECP112R1}\n{P192}"));
    let text = openssl("pkey -text -noout", &openssl("genpkey -algorithm X25519", b""));
    assert_eq!(feed(command("count -"), &text).out, ED25519);
}

#[test]
fn keys_of_other_standards_name_their_curves() {
    use base64ct::{Base64, Encoding};

    let curve_of = |bytes: &[u8]| {
        let run = feed(command("trace-mod 2 - --json"), bytes);
        serde_json::from_str::<serde_json::Value>(&run.out).unwrap_or_else(|_| panic!("{run:?}"))["p"].clone()
    };
    let named = |name: &str| common::object(&format!("trace-mod 2 --curve {name}"))["p"].clone();
    let sequence = |parts: &[&[u8]]| [&[0x30, parts.concat().len() as u8][..], &parts.concat()].concat();
    let key = |algorithm: &[u8], parameters: &[u8]| sequence(&[&sequence(&[algorithm, parameters]), &[3, 1, 0]]);
    // id-ecDH and id-ecMQV with secp112r1, and GOST R 34.10-2001 with CryptoPro's set B.
    for last in [12, 13] {
        assert_eq!(curve_of(&key(&[6, 5, 43, 0x81, 4, 1, last], &[6, 5, 43, 0x81, 4, 0, 6])), named("secp112r1"));
    }
    let gost = key(&[6, 6, 42, 0x85, 3, 2, 2, 19], &sequence(&[&[6, 7, 42, 0x85, 3, 2, 2, 35, 2]]));
    assert_eq!(curve_of(&gost), named("id-GostR3410-2001-CryptoPro-B-ParamSet"));
    let field = |bytes: &[u8]| [&(bytes.len() as u32).to_be_bytes()[..], bytes].concat();
    for (kind, name) in [("ecdsa-sha2-nistp384", "P-384"), ("ssh-ed25519", "Ed25519")] {
        let public = [field(kind.as_bytes()), field(&[7; 32])].concat();
        assert_eq!(curve_of(format!("{kind} {} a comment", Base64::encode_string(&public)).as_bytes()), named(name));
        let head = [&b"openssh-key-v1\0"[..], &field(b"none"), &field(b"none"), &field(b""), &[0, 0, 0, 1]].concat();
        let body = Base64::encode_string(&[head, field(&public)].concat());
        let private = format!("-----BEGIN OPENSSH PRIVATE KEY-----\n{body}\n-----END OPENSSH PRIVATE KEY-----");
        assert_eq!(curve_of(private.as_bytes()), named(name));
    }
}

#[test]
fn the_names_are_listed() {
    let listed = common::objects("curves");
    assert!(listed.iter().any(|curve| curve["name"] == "P-256" && curve["aliases"][1] == "secp256r1"));
    assert_eq!(listed.len(), output("curves").lines().count());
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_is_a_failure_with_a_message() {
    // The guard cannot see a limit on the data segment.
    let script = format!("ulimit -d 30000; exec {} classpoly -4000039 --threads 1", env!("CARGO_BIN_EXE_seacount"));
    let run: Run = Command::new("sh").args(["-c", &script]).output().unwrap().into();
    assert!(run.status == Some(3) && run.out.is_empty() && run.err.contains("out of memory"), "{run:?}");
}

#[test]
fn a_table_keeps_its_order_and_its_bad_rows_keep_their_places() {
    let (mut table, mut expected) = (String::from("A title\n\nname,p,a,b\n"), Vec::new());
    for b in 0..600 {
        table += &format!("\"=row, {b}\",10007,-3,{}\n", if b == 300 { "1.5".to_owned() } else { b.to_string() });
        expected.push(if b == 2 || b == 300 { "error".to_owned() } else { direct_order(10007, 0, -3, b).to_string() });
    }
    for threads in [1, 4] {
        let run = feed(command(&format!("count - --threads {threads}")), table.as_bytes());
        assert!(run.out.lines().eq(&expected) && run.status == Some(2));
        assert!(run.err.contains("line 6: the curve is singular") && run.err.contains("line 304: b = "), "{}", run.err);
    }
    let json = feed(command("count - --json"), table.as_bytes()).out;
    let rows: Vec<serde_json::Value> = json.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(rows[2]["line"] == 6 && rows[2]["error"].is_string() && rows[5]["name"] == "=row, 5");
    assert!(count(&json).out.lines().eq(&expected));
}

#[test]
fn a_stated_order_that_differs_gives_a_warning() {
    let run = count("p = 127\na = 0\nb = 1\norder = 126");
    assert!(run.out == "108" && run.status == Some(0) && run.err.contains("126"), "{run:?}");
    assert_eq!(count("p = 127\na = 0\nb = 1\nn = 3\nh = 36").err.trim(), "note: read as y^2 = x^3 + 1 over GF(127)");
}

#[test]
fn a_script_gives_each_order_that_it_asks_for_and_says_what_it_read() {
    // Sage prints these.
    let run = count("E = EllipticCurve(j=GF(50021)(12345))\nprint(E.order(), f'{E.quadratic_twist().order()}')");
    assert!(run.out == "49884\n50160" && run.err.matches("over GF(50021)").count() == 2, "{run:?}");
    assert_eq!(count("K.<g> = GF(31^3)\nprint(EllipticCurve([5*g^2 + 2, g + 9]).order())").out, "29928");
}

#[test]
fn our_own_results_are_read_back() {
    let commands = [
        "info --curve secp112r1",
        "info -p 2 --modulus z^17+z^3+1 --ainvs 1,0,0,0,z",
        "search --bits 32 --seed 1",
        "search -p 5 --degree 7 --seed 2",
        "search -p 2^31-1 --form edwards --from 2 --cofactor 4",
        "cm -3 --bits 32 --seed 1",
    ];
    for words in commands {
        for text in [output(words), output(&format!("{words} --json"))] {
            let run = count(&text);
            assert!(run.out == common::object(words)["order"] && !run.err.contains("warning"), "{text}\n{run:?}");
        }
    }
}

#[test]
fn our_own_binary_curve_comes_back_from_the_text_of_openssl() {
    let search = "search -p 2 --degree 113 -a 0 --cofactor 4 --from 0x1ee9";
    let text = openssl("ecparam -text -noout", output(&format!("{search} --format pem")).as_bytes());
    assert!(String::from_utf8_lossy(&text).contains(" (0x1"), "b is short enough to be printed in decimal too");
    assert_eq!(feed(command("count -"), &text).out, common::object(search)["order"]);
}

#[test]
fn a_stated_j_is_verified_and_a_name_for_two_curves_is_refused() {
    // PARI gives j = 34 and the order 105.
    for (j, status) in [("34", 0), ("34 - p", 0), ("35", 1)] {
        let run = feed(command("verify -"), format!("p = 101, a = 1, b = 1, order = 105, j = {j}").as_bytes());
        assert_eq!(run.status, Some(status), "{run:?}");
    }
    for text in ["BN254", "curve: P-256\ncurve: BN254", r#"{"curve": "BN254"}"#] {
        assert!(count(text).err.contains("alt_bn128"), "{text}");
    }
    assert_eq!(feed(command("trace-mod 2 -"), br#"{"kty": "OKP", "crv": "Ed448"}"#).status, Some(0));
}

#[test]
fn every_command_on_a_curve_takes_a_file() {
    for arguments in ["count", "trace-mod 5", "verify --order 108", "info", "isogenies 3", "volcano 3", "endring"] {
        let from_file = feed(command(&format!("{arguments} -")), b"y^2 = x^3 + 1 mod 127");
        assert_eq!(from_file.out, output(&format!("{arguments} -p 127 -a 0 -b 1")));
    }
    assert!(run("count no-such-file").err.contains("no-such-file"));
}

#[test]
fn endless_input_is_refused_at_its_limit() {
    for (start, filler) in
        [("", "\0"), ("p = ", "1"), ("", "y\n"), ("", "\n"), ("", "# x\n"), ("[", "["), ("p,a,b\n101,1,", "1")]
    {
        let mut child = command("count -").stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let (mut stdin, block) = (child.stdin.take().unwrap(), filler.repeat(1 << 16));
        stdin.write_all(start.as_bytes()).unwrap();
        while stdin.write_all(block.as_bytes()).is_ok() {}
        let run: Run = child.wait_with_output().unwrap().into();
        assert!(run.status == Some(2) && run.err.contains("16 MiB"), "{filler:?}: {run:?}");
    }
    assert!(count(&format!("a = 1\nb = 1\np = {}", "7".repeat(2 << 20))).err.contains("262144 bits"));
    // Reading ahead for the limit loses nothing. PARI gives the order.
    assert_eq!(count(&format!("p = 101\r\n{}a = 1\r\nb = 1", "# x\r\n".repeat(1 << 19))).out, "105");
    assert!(count(&format!("{}1{}", "[{\"curves\":".repeat(40), "}]".repeat(40))).err.contains("64 levels"));
}

#[cfg(target_os = "linux")]
#[test]
fn closed_pipes_and_full_disks_give_no_panic() {
    for arguments in ["count -p 101 -a 1 -b 1", "modpoly 53", "man"] {
        let run: Run = command(arguments).stdout(std::fs::File::create("/dev/full").unwrap()).output().unwrap().into();
        assert!(run.status == Some(3) && run.err.starts_with("error: cannot write"), "{run:?}");
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let run: Run = command(arguments).stdout(writer).output().unwrap().into();
        assert!(run.status == Some(0) && run.err.is_empty(), "{run:?}");
    }
}

#[test]
fn the_manual_and_completions_cover_the_options() {
    assert!(output("man").contains("twist\\-cofactor") && output("completions bash").contains("--twist-cofactor"));
}

#[test]
fn each_command_has_the_same_description_in_its_own_help_as_in_the_list() {
    let help = output("--help");
    let listed: Vec<_> = help.lines().skip_while(|line| *line != "Commands:").skip(1).collect();
    let commands: Vec<_> = listed.iter().map_while(|line| line.trim().split_once(' ')).collect();
    assert_eq!(commands.len(), 18);
    for (name, description) in commands.into_iter().filter(|(name, _)| *name != "help") {
        assert_eq!(output(&format!("{name} -h")).lines().next(), Some(description.trim()));
    }
}
