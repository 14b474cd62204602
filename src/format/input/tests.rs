use super::*;
use crate::curve::Curve;
use crate::format::equation;
use crate::runtime::Rng;

fn curves(bytes: &[u8], hex: bool) -> Vec<Result<Curve>> {
    match read(bytes, None, Reading { hex, form: None }) {
        Ok(drafts) => drafts.map(|draft| Ok(draft?.resolve(Reading { hex, form: None })?.curve)).collect(),
        Err(error) => vec![Err(error)],
    }
}

fn only(text: &str) -> Result<Curve> {
    let mut curves = curves(text.as_bytes(), false);
    assert_eq!(curves.len(), 1, "{text}");
    curves.remove(0)
}

/// Ways of writing y² = x³ − 3x + 7 over the field of 2^127 − 1.
const SPELLINGS: &str = include_str!("../../../tests/data/spellings.txt");
/// Inputs that must be refused, each after a line with part of its message.
const REFUSALS: &str = include_str!("../../../tests/data/refusals.txt");

fn samples(file: &str) -> impl Iterator<Item = &str> {
    file.split("\n----\n").map(|sample| sample.trim_end_matches('\n'))
}

fn is_the_curve(curve: &Curve) -> bool {
    let expected = Curve::weierstrass((rug::Integer::from(1) << 127) - 1, -3, 7).unwrap();
    let reduced = |curve: &Curve| curve.model().long_form().map(|a| a.modulo(curve.p()));
    curve.p() == expected.p() && reduced(curve) == reduced(&expected)
}

#[test]
fn every_spelling_gives_the_curve_in_every_encoding() {
    for text in samples(SPELLINGS) {
        let utf16 =
            |bytes: fn(u16) -> [u8; 2]| format!("\u{feff}{text}").encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
        let variants = [
            text.to_owned(),
            format!("\u{feff}\n{}\r\n", text.replace('\n', "\r\n")),
            text.replace('\n', "\r"),
            text.replace('\n', "\n\n"),
        ];
        for bytes in
            variants.map(String::into_bytes).into_iter().chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)])
        {
            let found = curves(&bytes, false);
            assert!(matches!(&found[..], [Ok(curve)] if is_the_curve(curve)), "{text}\n{found:?}");
        }
    }
    // What is not UTF-8 does no harm in a comment, and is named where it stands for a sign or an exponent.
    assert!(is_the_curve(&curves(b"# Courbe \xe9tudi\xe9e\np = 2^127-1\na = -3\nb = 7", false).remove(0).unwrap()));
    let faults: [(&[u8], _); 3] =
        [(b"p = 43\na = \x963\nb = 7", "UTF-8"), (b"Fp\xb2\np = 43, a = 3, b = 7", "extension"), (b"p\0=\0", "mark")];
    for (bytes, cause) in faults {
        assert!(curves(bytes, false).remove(0).unwrap_err().to_string().contains(cause), "{cause}");
    }
}

#[test]
fn every_refusal_names_its_cause() {
    for (cause, text) in samples(REFUSALS).filter_map(|sample| sample.split_once('\n')) {
        assert!(matches!(only(text), Err(error) if error.to_string().contains(cause)), "{text}\n{:?}", only(text));
    }
}

#[test]
fn equations_give_their_own_forms() {
    assert_eq!(only("5y^2 = x^3 + 7x^2 + x mod 101").unwrap(), Curve::montgomery(101, 7, 5).unwrap());
    assert_eq!(only("-x^2 + y^2 = 1 - (3/4)*x^2*y^2 over GF(101)").unwrap(), Curve::edwards(101, -1, 75).unwrap());
    assert_eq!(
        only("y^2 + x*y + y = x^3 - x^2 + 5 over F_101").unwrap(),
        Curve::long_weierstrass(101, [1, -1, 1, 0, 5]).unwrap()
    );
}

/// Each sample follows a line with the extension of its file, or `-`, and the curves that it is about.
const READINGS: &str = include_str!("../../../tests/data/readings.txt");

fn read_as(text: &str, extension: &str) -> Result<Vec<Stated>> {
    let drafts = read(text.as_bytes(), Some(extension), Reading::default())?;
    drafts.map(|draft| draft?.resolve(Reading::default())).collect()
}

#[test]
fn scripts_and_standards_give_the_curves_that_they_mean() {
    for (header, text) in samples(READINGS).filter_map(|sample| sample.split_once('\n')) {
        let (extension, expected) = header.split_once(' ').unwrap();
        let describe = |stated: Stated| {
            let coefficients = stated.curve.model().coefficients().into_iter().map(|(name, c)| format!(" {name}={c}"));
            let degree =
                Some(stated.curve.field().degree()).filter(|&n| n > 1).map_or(String::new(), |n| format!("^{n}"));
            format!("{}{degree}{}", stated.curve.p(), coefficients.collect::<String>())
        };
        let found = read_as(text, extension).map(|all| all.into_iter().map(describe).collect::<Vec<_>>().join("; "));
        assert_eq!(found.map_err(|error| error.to_string()).as_deref(), Ok(expected), "{text}");
        for stated in read_as(text, extension).unwrap() {
            let again = only(&equation::write(&stated.curve)).unwrap();
            let facts = |curve: &Curve| (curve.field().order().clone(), curve.model().long_form());
            assert_eq!(facts(&again), facts(&stated.curve));
        }
    }
}

/// A way of writing a curve: lines with P, A and B for its numbers, and lines that cannot bear on it.
struct Layout {
    extension: &'static str,
    lines: &'static [&'static str],
    unrelated: &'static [&'static str],
    /// Lines that change b to b + 1, or make it unknowable, when they follow its assignment.
    changes: &'static [&'static str],
}

const SAGE_NOISE: &[&str] = &[
    "# p = 5",
    "P = (3, 4)",
    "B = 'a = 1'",
    "import sys",
    "def f(a, b, p):\n    p = a // b\n    return p",
    "for i in range(3):\n    print(i)",
    "q = 7 // 2",
    "g = lambda x, y: y^2 == x^3 + 1",
    "\"\"\"\nb = 0\n\"\"\"",
];
const SAGE_CHANGES: &[&str] =
    &["b += 1", "b = b + 1", "for i in [1]:\n    b += i", "if p > 2: b += 1", "b, c = b + 1, 0"];
const LAYOUTS: [Layout; 7] = [
    Layout {
        extension: "sage",
        lines: &["p = @P", "a = (2*@A + 1) // 2", "b = @B", "E = EllipticCurve(GF(p), [a, b])", "E.order()"],
        unrelated: SAGE_NOISE,
        changes: SAGE_CHANGES,
    },
    Layout {
        extension: "py",
        lines: &["p = int('@P')", "a = @A ^ 5 ^ 5", "b = @B % p"],
        unrelated: SAGE_NOISE,
        changes: SAGE_CHANGES,
    },
    Layout {
        extension: "",
        lines: &["p = nextprime(@P);", "a = (3*@A + 2) \\ 3;", "b = @B;", "E = ellinit([a, b]*Mod(1, p));"],
        unrelated: &["\\\\ b = 0", "/* p = 5;\na = 1 */", "P = [0, 1];", "f(b) = b++; b", "for(i = 1, 3, print(i))"],
        changes: &["b++;", "b += 1;", "for(i = 1, 1, b = b + i);", "g() = b++\ng();", "if(p > 2, b++);"],
    },
    Layout {
        extension: "",
        lines: &["K := GF(NextPrime(@P - 1));", "a := (2*@A) div 2;", "b := @B;", "E := EllipticCurve([K | a, b]);"],
        unrelated: &[
            "// b := 0;",
            "P := [0, 1];",
            "for i in [1..3] do\n  print i;\nend for;",
            "f := function(b)\n  b := 1;\n  return b;\nend function;",
        ],
        changes: &["b +:= 1;", "b := b + 1;", "if true then\n  b +:= 1;\nend if;"],
    },
    Layout {
        extension: "txt",
        lines: &["Prime p: @P", "a = @A", "b = @B"],
        unrelated: &["The parameters follow.", "# p = 5", "P = (3, 4)", "Seed: c49d3608", "4a^3 + 27b^2 = 5", "t = 12"],
        changes: &["b = @B + 1", "b += 1", "1234567", "k = 12"],
    },
    Layout {
        extension: "txt",
        lines: &["y^2 = x^3 + A*x + B", "p  @P", "A  @A", "B  @B"],
        unrelated: &["", "The curve is defined as follows:", "cofactor  1"],
        changes: &["B  @B + 1"],
    },
    Layout {
        extension: "txt",
        lines: &["E: y^2 = x^3 + @Ax + @B over GF(@P)"],
        unrelated: &["Example 3.", "% a comment"],
        changes: &["b = @B + 1"],
    },
];

#[test]
fn a_curve_among_unrelated_lines_is_read_and_a_changed_one_is_never_misread() {
    let mut rng = Rng::new(18);
    for layout in LAYOUTS.iter().cycle().take(3000) {
        let bits = 8 + rng.below(150) as u32;
        let p = rng.prime(bits);
        let [a, b] = [(); 2].map(|()| rng.integer_below(&(p.clone() - 1)) + 1u32);
        let mut pick = |choices: &[&'static str]| choices[rng.below(choices.len() as u64) as usize];
        let (mut text, is_changed) = (String::new(), pick(&["", "", "yes"]) == "yes");
        for line in layout.lines {
            text.extend([pick(layout.unrelated), "\n", line, "\n"]);
            if is_changed && line.contains("@B") {
                text.extend([pick(layout.changes), "\n"]);
            }
        }
        let text = text.replace("@P", &p.to_string()).replace("@A", &a.to_string()).replace("@B", &b.to_string());
        let Ok(expected) = Curve::weierstrass(p, a, b.clone() + u32::from(is_changed)) else { continue };
        match read_as(&text, layout.extension) {
            // A long number may go on in the next line, and that is the curve as it is written.
            Ok(_) if text.contains(&format!("{b}\n1234567")) => assert!(b.to_string().len() >= 8, "{text}"),
            Ok(found) => assert!(matches!(&found[..], [only] if only.curve == expected), "{text}\n{found:?}"),
            Err(error) => assert!(is_changed, "{text}\n{error}"),
        }
    }
}

#[test]
fn hex_can_be_forced() {
    assert_eq!(curves(b"p = 101\na = 10\nb = -11", true).remove(0).unwrap(), Curve::weierstrass(257, 16, -17).unwrap());
}

#[test]
fn numbers_survive_any_grouping_and_wrapping() {
    let mut rng = Rng::new(17);
    for _ in 0..300 {
        let bits = 100 + rng.below(200) as u32;
        let p = rng.prime(bits);
        let values = [p.clone(), rng.integer_below(&p), rng.integer_below(&p)];
        let (size, per_line, style) = ([2, 4, 8][rng.below(3) as usize], 4 + rng.below(5) as usize, rng.below(3));
        let write = |n: &rug::Integer| {
            let digits = format!("{n:0width$X}", width = (bits.div_ceil(4) as usize).next_multiple_of(size));
            let groups: Vec<_> = digits.as_bytes().chunks(size).map(String::from_utf8_lossy).collect();
            let hex = groups.chunks(per_line).map(|line| line.join(" ")).collect::<Vec<_>>().join("\n    ");
            [hex.clone(), format!("0x{}", hex.to_lowercase()), n.to_string()][style as usize].clone()
        };
        let text =
            format!("Parameters\n\np = {}\na = {}\nb = {}\n", write(&values[0]), write(&values[1]), write(&values[2]));
        let [p, a, b] = values;
        assert_eq!(only(&text).ok(), Curve::weierstrass(p, a, b).ok(), "{text}");
    }
}

/// `SEACOUNT_FUZZ_ROUNDS` makes this a longer run.
#[test]
fn mutated_inputs_never_panic() {
    let rounds = std::env::var("SEACOUNT_FUZZ_ROUNDS").ok().and_then(|rounds| rounds.parse().ok()).unwrap_or(40_000);
    let mut seeds: Vec<Vec<u8>> =
        [SPELLINGS, REFUSALS, READINGS].into_iter().flat_map(samples).map(|text| text.as_bytes().to_vec()).collect();
    seeds.extend(seeds.clone().iter().filter_map(|pem| pem_rfc7468::decode_vec(pem).ok()).map(|(_, der)| der));
    let (mut rng, marks) = (
        Rng::new(rounds),
        [
            "(", ")", "[", "]", "\"", "=", ":", "\n", "^", "-", ",", "é", "²", "İ", "x", "y", "\\", " ", "//", "{",
            "mod", "0x",
        ],
    );
    for _ in 0..rounds {
        let mut bytes = seeds[rng.below(seeds.len() as u64) as usize].clone();
        for _ in 0..=rng.below(4) {
            let (at, other) =
                (rng.below(bytes.len() as u64 + 1) as usize, &seeds[rng.below(seeds.len() as u64) as usize]);
            let end = bytes.len().min(at + rng.below(6) as usize);
            let insert = match rng.below(4) {
                0 => vec![rng.word() as u8],
                1 => other[rng.below(other.len() as u64) as usize..].iter().take(20).copied().collect(),
                2 => Vec::new(),
                _ => marks[rng.below(marks.len() as u64) as usize].into(),
            };
            bytes.splice(at..end, insert);
        }
        // Primality is left out for large fields, which mutations of an exponent would make slow.
        let is_calm = |draft: &Draft| {
            draft
                .get(key::Key::P)
                .is_none_or(|p| crate::format::parse_integer(p, "p", None).map_or(true, |p| p.significant_bits() < 600))
        };
        let outcome = std::panic::catch_unwind(|| {
            read(&bytes[..], None, Reading::default())
                .into_iter()
                .flatten()
                .flatten()
                .filter(is_calm)
                .filter(|draft| draft.resolve(Reading::default()).is_ok())
                .count()
        });
        assert!(outcome.is_ok(), "{:?}", String::from_utf8_lossy(&bytes));
    }
}
