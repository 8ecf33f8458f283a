//! The programs of the manual and of the API's docs, as the modules of one file.

use std::fs;
use std::path::{Path, PathBuf};

/// Each program, as a module that is named for its page and line.
pub fn programs(checkout: &Path) -> Vec<String> {
    let mut programs = Vec::new();
    for path in ["README.md", "docs", "src"].iter().flat_map(|name| files(&checkout.join(name))) {
        let has_comments = path.extension().is_some_and(|it| it == "rs");
        if !has_comments && path.extension().is_none_or(|it| it != "md") {
            continue;
        }
        let page = path.strip_prefix(checkout).unwrap().display().to_string();
        let page = page.to_lowercase().replace(|it: char| !it.is_alphanumeric(), "_");
        let text = fs::read_to_string(&path).unwrap();
        let mut lines = text.lines().map(str::trim_start).zip(1..).filter_map(|(line, number)| {
            let comment = line.strip_prefix("///").or(line.strip_prefix("//!"));
            Some((if has_comments { comment?.trim_start() } else { line }, number))
        });
        while let Some((fence, number)) = lines.find(|(line, _)| line.starts_with("```")) {
            let code = lines.by_ref().map(|it| it.0).take_while(|line| !line.starts_with("```"));
            let code: Vec<_> = code.map(shown).collect();
            let tags: Vec<_> = fence[3..].split(',').map(str::trim).collect();
            let is_rust = ["", "rust", "no_run", "should_panic"].contains(&tags[0])
                && !tags.iter().any(|tag| ["ignore", "compile_fail"].contains(tag));
            // An editor does not get the real expansion, so it cannot follow an excerpt of one.
            if is_rust && !code.iter().any(|line| line.contains("coop::__private")) {
                let name = format!("{page}_{number}");
                programs.push(module(&name, &code.join("\n"), fence.contains("test_harness")));
            }
        }
    }
    programs
}

fn files(path: &Path) -> Vec<PathBuf> {
    let Ok(entries) = path.read_dir() else { return vec![path.to_owned()] };
    entries.flat_map(|entry| files(&entry.unwrap().path())).collect()
}

/// A line without the mark that hides it from readers.
fn shown(line: &str) -> &str {
    if line == "#" { "" } else { line.strip_prefix("# ").unwrap_or(line) }
}

/// Gives the code a `main` where rustdoc would.
fn module(name: &str, code: &str, is_tests: bool) -> String {
    let code = code.replace("crate::", &format!("crate::{name}::"));
    if is_tests || code.contains("fn main(") {
        return format!("mod {name} {{\n{code}\n}}\n");
    }
    let output = if code.ends_with("(())") { "Result<(), impl std::fmt::Debug>" } else { "()" };
    format!("mod {name} {{ fn main() -> {output} {{\n{code}\n}} }}\n")
}
