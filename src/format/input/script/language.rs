//! Telling a script from labelled text, and one language from another.

use crate::format::syntax::Language;

/// Labelled text has none of these, once its spaces are taken out.
const CODE_MARKS: [&str; 14] =
    ["prime(", "Prime(", "pow(", "print(", "Mod(", "_mod(", "=int(", "=Integer(", "=ZZ(", "+=", "-=", "*=", "/=", "%="];
const FIELD_MARKS: [&str; 3] = ["=GF(", "=FiniteField(", "=Zmod("];
const GP_MARKS: [&str; 4] = ["ellinit(", "ellcard(", "precprime(", "\\\\"];

/// Whether a text may make a curve in one of the languages.
pub fn has_constructor(text: &str) -> bool {
    ["EllipticCurve(", "EllipticCurve_", "ellinit("].iter().any(|mark| text.contains(mark))
}

fn starts_python(line: &str) -> bool {
    let is_import = line.starts_with("import ") || line.starts_with("from ") && line.contains(" import ");
    let is_block = ["def ", "class ", "for ", "while ", "if "].iter().any(|word| line.starts_with(word));
    is_import || is_block && line.contains(['(', '=', '<', '>', '%']) && line.trim_end().ends_with(':')
}

/// `a, b = 1, 2`, `curve = {` or `Curve(p=5, …)`.
fn has_python_shape(compact: &str) -> bool {
    let Some((left, right)) = compact.split_once('=') else { return false };
    let is_name = |word: &str| !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || c == '_');
    let is_unpacking =
        left.contains(',') && left.trim_matches(['(', ')']).split(',').all(is_name) && right.contains(',');
    let has_keyword = |call: &str| {
        call.split_once('(').is_some_and(|(name, rest)| {
            name.contains("urve")
                && is_name(name)
                && rest.split_once('=').map_or(rest.is_empty(), |(label, _)| is_name(label))
        })
    };
    is_unpacking || is_name(left) && right.starts_with('{') || has_keyword(right) || has_keyword(compact)
}

fn is_code(text: &str) -> bool {
    let has_equation = text.contains("y^2");
    text.lines().any(|line| {
        let compact: String = line.split('#').next().unwrap_or_default().split_whitespace().collect();
        // OpenSSL's dump and the standards put remarks such as `Prime (hex):` on their labels.
        let calls = |mark: &&str| {
            if mark.ends_with("rime(") { line.contains(mark) && line.contains('=') } else { compact.contains(mark) }
        };
        let makes_field = !has_equation && FIELD_MARKS.iter().any(|mark| compact.contains(mark));
        line.starts_with("sage:")
            || has_constructor(&compact)
            || starts_python(line)
            || CODE_MARKS.iter().any(calls)
            || makes_field
            || has_python_shape(&compact)
    })
}

/// The language of a script, or nothing for labelled text. `extension` is that of the file's name.
pub fn language(text: &str, extension: Option<&str>) -> Option<Language> {
    let imports = text.lines().any(|line| line.starts_with("import ") || line.starts_with("from "));
    // Python cannot run a script that uses Sage's names without importing them.
    let needs_sage = text.contains(".<") || text.contains("sage:") || text.contains("EllipticCurve") && !imports;
    let has_python_lines = text.lines().any(starts_python);
    Some(match extension.map(str::to_ascii_lowercase).as_deref() {
        Some("sage") => Language::Sage,
        Some("py") if needs_sage => Language::Sage,
        Some("py") => Language::Python,
        Some("gp") => Language::Gp,
        Some("m" | "mag" | "magma") => Language::Magma,
        _ if !is_code(text) => return None,
        _ if text.contains(":=") && !has_python_lines && !text.contains("ellinit(") => Language::Magma,
        _ if has_python_lines && !needs_sage && !text.contains("sage") => Language::Python,
        _ if (text.contains(">>> ") || text.starts_with("#!/usr/bin/env python")) && !needs_sage => Language::Python,
        _ if text.contains("EllipticCurve") || has_python_lines => Language::Sage,
        _ if GP_MARKS.iter().any(|mark| text.contains(mark)) || text.contains("nextprime(") => Language::Gp,
        _ => Language::Sage,
    })
}
