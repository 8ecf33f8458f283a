//! Turns a page of the manual into rustdoc. Only the facade uses this, and only for its own docs.
//!
//! The pages link to one another by file name, which works in the repository but not in rustdoc.

use proc_macro2::TokenStream;
use quote::ToTokens as _;
use std::{env, fs, path::Path};
use syn::LitStr;

const SOURCE: &str = "https://docs.rs/crate/lambda-coop/latest/source";

/// Gives the text of the page whose path, from the package's root, is the input.
pub fn page(input: TokenStream) -> syn::Result<TokenStream> {
    let path: LitStr = syn::parse2(input)?;
    let root = env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default();
    let text = fs::read_to_string(Path::new(&root).join(path.value()))
        .map_err(|error| syn::Error::new(path.span(), format!("cannot read this page: {error}")))?;
    Ok(relinked(&text).to_token_stream())
}

fn relinked(page: &str) -> String {
    let mut is_code = false;
    let relink = |line: &str| {
        is_code ^= line.starts_with("```");
        let mut parts = line.split("](");
        let start = parts.next().unwrap_or_default().to_owned();
        parts.fold(start, |line, part| match part.split_once(')') {
            Some((link, rest)) if !is_code => format!("{line}]({}){rest}", target(link)),
            _ => format!("{line}]({part}"),
        })
    };
    page.split_inclusive('\n').map(relink).collect()
}

fn target(link: &str) -> String {
    if let Some(file) = link.strip_prefix("../") {
        return format!("{SOURCE}/{file}");
    }
    match link.trim_start_matches("docs/").split_once(".md") {
        _ if link.contains("://") => link.to_owned(),
        Some(("async", anchor)) => format!("crate::manual::asynchronous{anchor}"),
        Some(("CONTRIBUTING", _)) => format!("{SOURCE}/{link}"),
        Some((page, anchor)) => format!("crate::manual::{page}{anchor}"),
        None => link.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn links_are_rewritten_outside_code() {
        let page = "[a](docs/tokio.md) [b](async.md#x), [c](#y) [d](../examples/e.rs)\n```\nf[0](a.md)\n```\n";
        let expected = format!(
            "[a](crate::manual::tokio) [b](crate::manual::asynchronous#x), [c](#y) \
             [d]({SOURCE}/examples/e.rs)\n```\nf[0](a.md)\n```\n"
        );
        assert_eq!(relinked(page), expected);
    }

    /// rustdoc checks that a page exists, but neither a heading nor a file.
    #[test]
    fn every_link_of_the_manual_leads_somewhere() {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap();
        let pages = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
        let slug = |heading: &str| -> String {
            let words = heading.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
            words.chars().filter(|&c| c.is_alphanumeric() || c == '-' || c == '_').collect()
        };
        let mut checked = 0;
        for page in pages.chain([root.join("README.md")]) {
            let text = fs::read_to_string(&page).unwrap();
            let links = text.split("```").step_by(2).flat_map(|prose| prose.split("](").skip(1));
            for link in links
                .filter_map(|rest| Some(rest.split_once(')')?.0))
                .filter(|l| !l.contains("://"))
            {
                let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
                let path = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
                let has_heading =
                    |text: String| text.lines().any(|l| l.starts_with('#') && slug(l) == anchor);
                let is_there = fs::read_to_string(path)
                    .is_ok_and(|text| anchor.is_empty() || has_heading(text));
                assert!(is_there, "{page:?} links to {link}");
                checked += 1;
            }
        }
        assert!(checked > 50);
    }
}
