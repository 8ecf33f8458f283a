//! Turns a page of the manual into rustdoc. Only the facade uses this, and only for its own docs.
//!
//! The pages link to one another by file name, which works in the repository but not in rustdoc.

use proc_macro2::TokenStream;
use quote::ToTokens as _;
use std::{env, fs, path::Path};
use syn::LitStr;

const SOURCE: &str = "https://docs.rs/crate/lambda-coop/latest/source";
/// The README links here, as it is also shown where no relative link works.
const DOCS: &str = "https://docs.rs/lambda-coop/latest/coop";

/// Gives the text of the page whose path, from the package's root, is the input.
pub fn page(input: TokenStream) -> syn::Result<TokenStream> {
    let path: LitStr = syn::parse2(input)?;
    let root = env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default();
    let text = fs::read_to_string(Path::new(&root).join(path.value()))
        .map_err(|error| syn::Error::new(path.span(), format!("cannot read this page: {error}")))?;
    let path = path.value();
    let folder = path.rsplit_once('/').map_or("", |(folder, _)| folder);
    Ok(relinked(&text, folder).to_token_stream())
}

fn relinked(page: &str, folder: &str) -> String {
    let mut is_code = false;
    let relink = |line: &str| {
        is_code ^= line.starts_with("```");
        let mut parts = line.split("](");
        let start = parts.next().unwrap_or_default().to_owned();
        parts.fold(start, |line, part| match part.split_once(')') {
            Some((link, rest)) if !is_code => format!("{line}]({}){rest}", target(link, folder)),
            _ => format!("{line}]({part}"),
        })
    };
    page.split_inclusive('\n').map(relink).collect()
}

/// A page of the manual is a module. Any other file is in the package's source.
fn target(link: &str, folder: &str) -> String {
    if let Some(module) = link.strip_prefix(DOCS) {
        return format!("crate{}", module.replace("/index.html", "").replace('/', "::"));
    }
    if link.contains("://") || link.starts_with('#') {
        return link.to_owned();
    }
    let mut path = Vec::new();
    for name in folder.split_terminator('/').chain(link.split('/')) {
        if name == ".." { _ = path.pop() } else { path.push(name) }
    }
    let path = path.join("/");
    match path.trim_start_matches("docs/").split_once(".md") {
        Some(("README", anchor)) if !path.starts_with("docs/") => format!("crate{anchor}"),
        Some(("README", anchor)) => format!("crate::manual{anchor}"),
        Some((page, anchor)) if path.starts_with("docs/") => {
            format!(
                "crate::manual::{}{anchor}",
                page.split('/').map(module).collect::<Vec<_>>().join("::")
            )
        }
        _ => format!("{SOURCE}/{path}"),
    }
}

fn module(name: &str) -> String {
    match name.trim_start_matches(|c: char| c.is_ascii_digit() || c == '-') {
        "async" => "asynchronous".to_owned(),
        name => name.replace('-', "_"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::path::PathBuf;

    #[test]
    fn links_are_rewritten_outside_code() {
        let page = "[a](docs/tokio.md) [b](async.md#x), [c](#y) [d](../examples/e.rs)\n```\nf[0](a.md)\n```\n";
        let expected = format!(
            "[a](crate::manual::tokio) [b](crate::manual::asynchronous#x), [c](#y) \
             [d]({SOURCE}/examples/e.rs)\n```\nf[0](a.md)\n```\n"
        );
        assert_eq!(relinked(page, "docs"), expected);
    }

    #[test]
    fn a_link_starts_from_the_folder_of_its_page() {
        let from_reference = |link: &str| target(link, "docs/reference");
        assert_eq!(from_reference("async.md#x"), "crate::manual::reference::asynchronous#x");
        assert_eq!(from_reference("../guide/1-clean-up.md"), "crate::manual::guide::clean_up");
        assert_eq!(from_reference("../README.md"), "crate::manual");
        assert_eq!(from_reference("../../README.md"), "crate");
        assert_eq!(
            from_reference(&format!("{DOCS}/manual/guide/index.html")),
            "crate::manual::guide"
        );
        assert_eq!(target("CONTRIBUTING.md", ""), format!("{SOURCE}/CONTRIBUTING.md"));
    }

    fn files(path: PathBuf) -> Vec<PathBuf> {
        let Ok(entries) = path.read_dir() else { return vec![path] };
        entries.flat_map(|entry| files(entry.unwrap().path())).collect()
    }

    /// rustdoc checks that a page exists, but neither a heading nor a file.
    #[test]
    fn every_link_of_the_manual_leads_somewhere() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
        let pages = ["README.md", "CONTRIBUTING.md", "docs"].map(|name| files(root.join(name)));
        let slug = |heading: &str| -> String {
            let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
            words.chars().filter(|&c| c.is_alphanumeric() || c == '-' || c == '_').collect()
        };
        let mut checked = 0;
        for page in pages.concat() {
            let text = fs::read_to_string(&page).unwrap();
            let links = text.split("```").step_by(2).flat_map(|prose| prose.split("](").skip(1));
            for link in links
                .filter_map(|rest| Some(rest.split_once(')')?.0))
                .filter(|l| !l.contains("://"))
            {
                let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
                let path = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
                let has_heading = |text: String| {
                    let mut lines = text.split("```").step_by(2).flat_map(str::lines);
                    lines.any(|line| line.starts_with('#') && slug(line) == anchor)
                };
                let is_there = path.exists()
                    && (anchor.is_empty() || fs::read_to_string(path).is_ok_and(has_heading));
                assert!(is_there, "{page:?} links to {link}");
                checked += 1;
            }
        }
        assert!(checked > 50);
    }
}
