//! What the source around a macro call says of names and lints. Stable Rust gives a macro no way to ask
//! the compiler, so the calling file and those of the modules around it are searched as text.

use proc_macro2::Span;
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::SystemTime;

/// The files that a token can see. It has none outside the compiler.
#[derive(Default)]
pub struct Source {
    /// The file of the token comes first.
    files: Vec<Arc<File>>,
    line: usize,
}

#[derive(Default)]
struct File {
    definitions: Vec<Definition>,
    /// The text of each `use` and `extern crate`.
    imports: Vec<String>,
    /// The text of each attribute.
    attributes: Vec<String>,
    /// The modules that have `#[macro_use]`.
    macro_modules: Vec<String>,
}

/// A `macro_rules!`.
struct Definition {
    name: String,
    rules: String,
    /// The lines from it to the end of its block.
    scope: Range<usize>,
}

impl Source {
    pub fn around(span: Span) -> Self {
        let Some(path) = proc_macro::is_available().then(|| span.unwrap().local_file()).flatten()
        else {
            return Self::default();
        };
        let mut files = Vec::new();
        for path in modules(&path) {
            let Some(file) = File::open(&path) else { continue };
            let children = file.macro_modules.iter().flat_map(|name| {
                [format!("{name}.rs"), format!("{name}/mod.rs")].map(|it| path.with_file_name(it))
            });
            let children: Vec<_> = children.filter_map(|child| File::open(&child)).collect();
            files.extend([file].into_iter().chain(children));
        }
        Self { files, line: span.unwrap().line() }
    }

    /// Whether some attribute starts with `name`, and has `word` in it.
    pub fn has_attribute(&self, name: &str, word: &str) -> bool {
        let mut attributes = self.files.iter().flat_map(|file| &file.attributes);
        attributes.any(|it| it.starts_with(name) && words(it).any(|found| found == word))
    }

    /// The first name in the path of each import that may bring in `name`, and whether it is a glob.
    pub fn imports(&self, name: &str) -> impl Iterator<Item = (&str, bool)> {
        self.files.iter().flat_map(|file| &file.imports).filter_map(move |import| {
            let mut leaves = import.split([',', '{', '}']).filter(|it| !it.ends_with("::"));
            let is_named = leaves.any(|leaf| words(leaf).last() == Some(name));
            (is_named || import.contains('*')).then_some((words(import).next()?, !is_named))
        })
    }

    /// The rules of the program's own macro `name`: the one in scope here, or else one that is exported.
    pub fn definition(&self, name: &str) -> Option<&str> {
        let named = |it: &&Definition| it.name == name;
        let mut own = self.files.first()?.definitions.iter().filter(named);
        let found = own.rfind(|it| it.scope.contains(&self.line)).or_else(|| {
            let is_local = |root: &str| matches!(root, "crate" | "self" | "super") || root == name;
            let is_exported = self.imports(name).any(|(root, is_glob)| !is_glob && is_local(root))
                || ["macro_use", "macro_export"].iter().any(|it| self.has_attribute(it, it));
            let is_imported = self.imports(name).any(|(root, is_glob)| !is_glob && !is_local(root));
            let mut all = self.files.iter().flat_map(|file| &file.definitions).filter(named);
            all.find(|it| !is_imported && (is_exported || it.scope.end == usize::MAX))
        });
        Some(&found?.rules)
    }
}

pub fn words(text: &str) -> impl DoubleEndedIterator<Item = &str> {
    text.split(|it: char| it != '_' && !it.is_alphanumeric()).filter(|word| !word.is_empty())
}

/// A file, and then the files that may hold the modules around it.
fn modules(file: &Path) -> Vec<PathBuf> {
    let folders = file.ancestors().skip(1).take_while(|folder| !folder.join("Cargo.toml").exists());
    let parents = folders.flat_map(|folder| {
        ["mod.rs", "lib.rs", "main.rs"]
            .map(|name| folder.join(name))
            .into_iter()
            .chain([folder.with_extension("rs")])
    });
    [file.to_owned()].into_iter().chain(parents.filter(|parent| parent != file)).collect()
}

impl File {
    /// A file is read once for all the macro calls in a crate, and again if it has changed.
    fn open(path: &Path) -> Option<Arc<Self>> {
        type Stamp = (Option<SystemTime>, u64);
        static READ: Mutex<BTreeMap<PathBuf, (Stamp, Arc<File>)>> = Mutex::new(BTreeMap::new());
        let stamp = path.metadata().map(|it| (it.modified().ok(), it.len())).ok()?;
        let mut read = READ.lock().unwrap_or_else(PoisonError::into_inner);
        if read.get(path).is_none_or(|(known, _)| *known != stamp) {
            let file = Self::of(&std::fs::read_to_string(path).ok()?);
            read.insert(path.to_owned(), (stamp, Arc::new(file)));
        }
        Some(read[path].1.clone())
    }

    fn of(text: &str) -> Self {
        let (mut file, code) = (Self::default(), code_of(text));
        let starting = |start: &'static str| {
            let is_whole = |at: &usize| !code[..*at].ends_with(char::is_alphanumeric);
            code.match_indices(start).map(|(at, _)| at).filter(is_whole).map(|at| at + start.len())
        };
        let until = |at: usize, end: char| code[at..].split(end).next().unwrap_or_default().trim();
        let line = |at: usize| code[..at].lines().count();
        for at in starting("macro_rules!") {
            let open = code[at..].find(['{', '(', '[']).map_or(at, |open| at + open + 1);
            let close = closing(&code, open).unwrap_or(code.len());
            file.definitions.push(Definition {
                name: words(&code[at..open]).collect(),
                rules: code[open..close].to_owned(),
                scope: line(at)..closing(&code, close).map_or(usize::MAX, |end| line(end) + 1),
            });
        }
        file.imports.extend(starting("use ").map(|at| until(at, ';').to_owned()));
        file.imports.extend(starting("extern crate ").map(|at| format!("{}::*", until(at, ';'))));
        let attributes = starting("#[").chain(starting("#!["));
        file.attributes.extend(attributes.map(|at| until(at, ']').to_owned()));
        let module = |at| words(until(at, ';')).next_back().map(str::to_owned);
        file.macro_modules.extend(starting("#[macro_use]").filter_map(module));
        file
    }
}

/// The place just after the bracket that closes the one which is open at `start`.
fn closing(code: &str, start: usize) -> Option<usize> {
    let mut depth = 1;
    let end = code.as_bytes()[start..].iter().position(|byte| {
        depth += i32::from(b"{([".contains(byte)) - i32::from(b"})]".contains(byte));
        depth == 0
    });
    Some(start + end? + 1)
}

/// The text without its comments and literals, but with all of its lines.
fn code_of(mut text: &str) -> String {
    let mut code = String::new();
    while let Some(start) = text.find(['/', '"', '\'']) {
        let (before, rest) = text.split_at(start);
        let after = |from: usize, end: &str| {
            rest.get(from..)
                .and_then(|it| it.find(end))
                .map_or(rest.len(), |at| from + at + end.len())
        };
        let unhashed = before.trim_end_matches('#');
        let length = match rest.as_bytes() {
            // A doc comment may be a test, and so the very code that is being compiled.
            [b'/', b'/', b'/' | b'!', ..] if is_code_line(&rest[3..]) => 3,
            [b'/', b'/', ..] => after(2, "\n"),
            [b'/', b'*', ..] => after(2, "*/"),
            [b'"', ..] if unhashed.ends_with('r') => {
                after(1, &format!("\"{}", &before[unhashed.len()..]))
            }
            [b'"', ..] => {
                let mut end = after(1, "\"");
                let is_escaped = |it: &str| (it.len() - it.trim_end_matches('\\').len()) % 2 == 1;
                while end < rest.len() && is_escaped(&rest[..end - 1]) {
                    end = after(end, "\"");
                }
                end
            }
            [b'\'', b'\\', ..] => after(3, "'"),
            [b'\'', _, b'\'', ..] => 3,
            _ => 1,
        };
        code.push_str(before);
        code.push(' ');
        code.extend(rest[..length].matches('\n'));
        text = &rest[length..];
    }
    code + text
}

fn is_code_line(rest: &str) -> bool {
    rest.trim_start_matches([' ', '#']).starts_with("use ")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn at_line(line: usize, text: &str) -> Source {
        Source { files: vec![Arc::new(File::of(text))], line }
    }

    #[test]
    fn a_definition_counts_from_its_line_to_the_end_of_its_block() {
        let text = "fn a() {\nmacro_rules! m { () => { f(\"}\\\"\", '}', r#\"\"}\"#) /* } */ } }\n// }\n}\n\n";
        let found = [1, 2, 4, 5].map(|line| at_line(line, text).definition("m").is_some());
        assert_eq!(found, [false, true, true, false]);
    }

    #[test]
    fn an_exported_definition_counts_unless_another_is_imported() {
        let own = "mod a { macro_rules! m { () => {} } pub(crate) use m; }\n\n";
        assert_eq!(at_line(3, own).definition("m").map(str::trim), Some("() => {} }"));
        assert_eq!(at_line(3, &format!("{own}use other::m;")).definition("m"), None);
    }

    #[test]
    fn an_import_is_found_by_its_last_name_or_its_glob() {
        let text = "use a::{b, m};\nuse c::m::D;\nuse e::m as n;\nuse f::*;\n// use g::m;\n/// use h::m;\n#[macro_use] extern crate i;";
        let source = at_line(1, text);
        let found: Vec<_> = source.imports("m").collect();
        assert_eq!(found, [("a", false), ("f", true), ("h", false), ("i", true)]);
    }

    #[test]
    fn any_text_can_be_searched() {
        let text = "#[macro_use] use é'é' macro_rules! é{\"é\\\"r#\"/*é'\\é///é";
        for (start, _) in text.char_indices() {
            for (length, _) in text[start..].char_indices() {
                assert!(code_of(&text[start..start + length]).len() <= length);
                File::of(&text[start..start + length]);
            }
        }
    }
}
