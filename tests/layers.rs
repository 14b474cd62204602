//! The modules depend one way, in the order of the table in docs/architecture.md.

use std::fs;
use std::path::{Path, PathBuf};

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.into()],
    }
}

#[test]
fn each_module_uses_only_those_before_it() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = fs::read_to_string(root.join("docs/architecture.md")).unwrap();
    let rows = page.lines().skip_while(|line| !line.starts_with("| Module")).take_while(|line| line.starts_with('|'));
    let names = rows.flat_map(|row| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2));
    let order: Vec<&str> = ["error"].into_iter().chain(names).collect();
    let place = |name: &str| order.iter().position(|known| *known == name).unwrap_or_else(|| panic!("{name}"));
    let modules =
        fs::read_dir(root.join("src")).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_dir());
    let mut uses = 0;
    for module in modules {
        let own = module.file_name().unwrap().to_str().unwrap();
        // Tests may reach upwards for a slow way to compare with.
        for file in sources(&module).into_iter().filter(|file| !file.ends_with("tests.rs")) {
            let text = fs::read_to_string(&file).unwrap();
            let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            for line in code.filter(|line| !line.trim_start().starts_with("//")) {
                for path in line.split("crate::").skip(1) {
                    let used = path.split(|c: char| !c.is_alphanumeric()).next().unwrap();
                    assert!(place(used) <= place(own), "{}: {line}", file.display());
                    uses += 1;
                }
            }
        }
    }
    assert!(uses > 500);
}
