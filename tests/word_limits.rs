//! The README and the guide stay short enough to read in half an hour.

use std::{fs, path::Path};

const CHECKOUT: &str = env!("CARGO_MANIFEST_DIR");

/// Counts the words outside fenced code. A table's rules and a list's dashes are not words.
fn words(page: &str) -> usize {
    let prose = page.split("```").step_by(2);
    prose
        .flat_map(str::split_whitespace)
        .filter(|word| word.contains(char::is_alphanumeric))
        .count()
}

fn words_in(path: &Path) -> usize {
    words(&fs::read_to_string(path).unwrap())
}

#[test]
fn only_prose_is_counted() {
    assert_eq!(words("# One\n```rust\nlet x = 1;\n```\n| `two` | three |\n|---|---|\n- four"), 4);
}

#[test]
fn the_readme_has_at_most_600_words() {
    let count = words_in(&Path::new(CHECKOUT).join("README.md"));
    assert!((1..=600).contains(&count), "the README has {count} words besides code");
}

#[test]
fn the_guide_has_at_most_4500_words() {
    let pages = fs::read_dir(Path::new(CHECKOUT).join("docs/guide")).unwrap();
    let count: usize = pages.map(|page| words_in(&page.unwrap().path())).sum();
    assert!((1..=4500).contains(&count), "the guide has {count} words besides code");
}
