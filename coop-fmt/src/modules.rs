//! Finds the files of the modules that are declared inside the macros, which rustfmt does not follow.

use crate::calls::{is_name, item_end, skipped_by};
use crate::tokens::Tokens;
use anyhow::{Result, anyhow};
use std::ops::Range;
use std::path::{Path, PathBuf};

/// A `mod NAME;`.
struct Declaration {
    name: String,
    is_hidden: bool,
    /// Whether it has a `path` attribute.
    is_placed: bool,
    /// The files that exist for it, under any configuration.
    files: Vec<PathBuf>,
}

/// The files of the hidden modules of some files, each given with its text.
pub fn hidden(files: &[(&Path, &str)]) -> Vec<Result<PathBuf>> {
    // A file that an attribute names has its modules beside it, as a `mod.rs` does.
    let placed = files.iter().filter(|(_, text)| text.contains("path"));
    let placed = placed.flat_map(|(path, text)| declarations(path, text, false));
    let placed: Vec<_> = placed.filter(|it| it.is_placed).flat_map(|it| it.files).collect();
    let mut found = Vec::new();
    for (path, text) in files.iter().filter(|(_, text)| text.contains("coop")) {
        let is_placed = path.canonicalize().is_ok_and(|path| placed.contains(&path));
        for Declaration { name, files, .. } in
            declarations(path, text, is_placed).into_iter().filter(|it| it.is_hidden)
        {
            let missing = || anyhow!("cannot find the file of `mod {name};` in {}", path.display());
            found.extend(files.is_empty().then(|| Err(missing())));
            found.extend(files.into_iter().map(Ok));
        }
    }
    found
}

fn declarations(file: &Path, text: &str, is_placed: bool) -> Vec<Declaration> {
    let (tokens, beside) = (Tokens::new(text), file.with_file_name(""));
    // A file does not say whether it is a crate's root. Like rustfmt, try its own folder first.
    let own = (!is_placed && !file.ends_with("mod.rs")).then(|| file.with_extension(""));
    let folders: Vec<_> = own.into_iter().chain([beside.clone()]).collect();
    let mut found = Vec::new();
    let scope = Scope { tokens: &tokens, bases: &[beside], folders: &folders, is_hidden: false };
    scope.search(0..tokens.len(), &mut found);
    found
}

#[derive(Clone, Copy)]
struct Scope<'a> {
    tokens: &'a Tokens<'a>,
    /// Where a `path` attribute may start from.
    bases: &'a [PathBuf],
    /// Where a module with no such attribute may be.
    folders: &'a [PathBuf],
    is_hidden: bool,
}

impl Scope<'_> {
    fn search(self, Range { start: mut index, end }: Range<usize>, found: &mut Vec<Declaration>) {
        let tokens = self.tokens;
        while index < end {
            let attributes = index..tokens.after_attributes(index);
            index = attributes.end;
            if tokens.get(index) == "pub" {
                index =
                    if tokens.get(index + 1) == "(" { tokens.after(index + 1) } else { index + 1 };
            }
            let inside = |open| open + 1..tokens.partner(open);
            match [0, 1, 2].map(|offset| tokens.get(index + offset)) {
                _ if skipped_by(tokens, attributes.clone()).contains(&"*") => {
                    index = item_end(tokens, index);
                }
                ["mod", name, ";" | "{"] => {
                    index += 2;
                    self.module(attributes, name.trim_start_matches("r#"), index, found);
                }
                ["macro_rules", "!", _] => index += 3,
                [name, "!", "(" | "[" | "{"] if is_name(name) => {
                    index += 2;
                    let is_ours = matches!(name, "coop" | "runner");
                    if is_ours || name == "cfg_if" {
                        Self { is_hidden: self.is_hidden || is_ours, ..self }
                            .search(inside(index), found);
                    }
                }
                _ => self.search(inside(index), found),
            }
            index = tokens.after(index);
        }
    }

    /// `end` is the `;` or the `{` after the module's name.
    fn module(
        self,
        attributes: Range<usize>,
        name: &str,
        end: usize,
        found: &mut Vec<Declaration>,
    ) {
        let tokens = self.tokens;
        let words = attributes.filter(|at| tokens.texts(*at..at + 2).eq(["path", "="]));
        let (mut places, mut has_default) = (Vec::new(), true);
        for word in words {
            let Ok(path) = syn::parse_str::<syn::LitStr>(tokens.get(word + 2)) else { continue };
            places.push(self.bases.iter().map(|base| base.join(path.value())).collect());
            // In a `cfg_attr`, it is one of several that are possible.
            has_default &= tokens.previous(word) != "[";
        }
        let (is_placed, is_inline) = (!places.is_empty(), tokens.get(end) == "{");
        let default = |folder: &PathBuf| match is_inline {
            true => vec![folder.join(name)],
            false => vec![folder.join(format!("{name}.rs")), folder.join(name).join("mod.rs")],
        };
        places
            .extend(has_default.then(|| self.folders.iter().flat_map(default).collect::<Vec<_>>()));
        if is_inline {
            let folders = places.concat();
            let inner = Scope { bases: &folders, folders: &folders, ..self };
            return inner.search(end + 1..tokens.partner(end), found);
        }
        let first = |guesses: Vec<PathBuf>| guesses.into_iter().find(|it| it.is_file());
        let files = places.into_iter().filter_map(|it| first(it)?.canonicalize().ok()).collect();
        found.push(Declaration {
            name: name.to_owned(),
            is_hidden: self.is_hidden,
            is_placed,
            files,
        });
    }
}
