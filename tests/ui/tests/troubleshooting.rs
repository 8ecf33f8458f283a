//! Each message that the manual's troubleshooting page quotes is in a snapshot or in the code.

use std::fs;
use std::path::Path;

/// Where messages are written, and the extension of the files that hold them there.
const SOURCES: [(&str, &str); 5] = [
    ("tests/ui", "stderr"),
    ("src", "rs"),
    ("coop-core/src", "rs"),
    ("coop-macros/src", "rs"),
    ("coop-syntax/src", "rs"),
];

/// Adds the lines under `path` that are not comments.
fn add_lines(path: &Path, extension: &str, lines: &mut Vec<String>) {
    if let Ok(entries) = path.read_dir() {
        entries.for_each(|entry| add_lines(&entry.unwrap().path(), extension, lines));
    } else if path.extension().is_some_and(|it| it == extension) {
        let text = fs::read_to_string(path).unwrap();
        lines.extend(text.lines().filter(|it| !it.trim_start().starts_with("//")).map(Into::into));
    }
}

/// Whether the line holds the quotation, in which `…` stands for any text.
fn holds(line: &str, quotation: &str) -> bool {
    quotation.split('…').try_fold(line, |rest, part| Some(rest.split_once(part)?.1)).is_some()
}

#[test]
fn each_quoted_message_is_real() {
    let (checkout, mut lines) = (Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."), Vec::new());
    for (folder, extension) in SOURCES {
        add_lines(&checkout.join(folder), extension, &mut lines);
    }
    let is_real = |quotation: &str| lines.iter().any(|line| holds(line, quotation));

    let page = fs::read_to_string(checkout.join("docs/troubleshooting.md")).unwrap();
    let first_cells = page.lines().filter_map(|row| row.strip_prefix("| ")?.split(" | ").next());
    let quotations: Vec<_> =
        first_cells.flat_map(|cell| cell.split('"').skip(1).step_by(2)).collect();
    let unknown: Vec<_> = quotations.iter().filter(|it| !is_real(it)).collect();
    assert!(unknown.is_empty(), "no message says {unknown:#?}");
    assert!(quotations.len() > 30 && !is_real("effect `…` is not welcome here"));
}
