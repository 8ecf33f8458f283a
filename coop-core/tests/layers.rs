//! Each module imports only from those above it in the table of the crate's docs.

use std::fs;
use std::path::{Path, PathBuf};

fn files(path: PathBuf) -> Vec<PathBuf> {
    match fs::read_dir(&path) {
        Ok(entries) => entries.flat_map(|entry| files(entry.unwrap().path())).collect(),
        Err(_) => vec![path],
    }
}

#[test]
fn no_module_imports_from_a_later_layer() {
    let docs = fs::read_to_string("src/lib.rs").unwrap();
    let rows = docs.lines().filter_map(|line| line.strip_prefix("//! | ")?.split(" | ").next());
    let rows = rows.skip_while(|cell| *cell != "module");
    let layers: Vec<_> = rows.flat_map(|cell| cell.split('`').skip(1).step_by(2)).collect();
    let depth = |name: &str, file: &Path| {
        let depth = layers.iter().position(|layer| *layer == name);
        depth.unwrap_or_else(|| panic!("`{name}`, in {}, is not a layer", file.display()))
    };
    for file in files("src".into()).iter().filter(|file| !file.ends_with("lib.rs")) {
        let module = file.iter().nth(1).unwrap().to_str().unwrap().trim_end_matches(".rs");
        for import in fs::read_to_string(file).unwrap().split("use crate::").skip(1) {
            let name = import.split([':', ';']).next().unwrap();
            assert!(depth(name, file) <= depth(module, file), "{} uses `{name}`", file.display());
        }
    }
}
