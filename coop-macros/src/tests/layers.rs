//! Each module of `expand` uses only those above it in the table of that module's docs.

use crate::source::words;
use std::fs;
use std::path::Path;

/// The names that some code takes straight from `expand`, which is `depth` modules further out.
fn used(code: &str, depth: usize) -> Vec<&str> {
    let upward = "super::".repeat(depth);
    let paths = code.split("crate::expand::").skip(1).chain(code.split(&upward).skip(1));
    let names = paths.flat_map(|path| match path.strip_prefix('{') {
        Some(list) => list.split('}').next().unwrap().split(',').collect(),
        None => vec![path],
    });
    names.filter_map(|name| words(name).next()).collect()
}

#[test]
fn no_module_of_the_expansion_uses_a_later_layer() {
    let docs = fs::read_to_string("src/expand/mod.rs").unwrap();
    let rows = docs.lines().filter_map(|line| line.strip_prefix("//! | `")?.split('`').next());
    let layers: Vec<_> = rows.collect();
    let mut checked = 0;
    for file in super::sources(Path::new("src/expand")) {
        let module = file.with_extension("");
        let path: Vec<_> = module.iter().skip(2).filter(|part| *part != "mod").collect();
        let Some(own) = path.first() else { continue };
        let own = layers.iter().position(|layer| own == layer).expect("each module is a layer");
        let text = fs::read_to_string(&file).unwrap();
        for name in used(text.split("#[cfg(test)]").next().unwrap(), path.len()) {
            assert!(layers[..=own].contains(&name), "{} uses `{name}`", file.display());
            checked += 1;
        }
    }
    assert!(checked > 20);
}
