//! What the source around a macro call says of names and lints. Stable Rust gives a macro no way to ask
//! the compiler, so the calling file and those of the modules around it are searched as text.

use proc_macro2::Span;
use std::collections::BTreeMap;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, PoisonError};
use std::time::SystemTime;

/// The files that a token can see. It has none outside the compiler.
#[derive(Default)]
pub struct Source {
    /// The file of the token comes first.
    files: Vec<Arc<File>>,
    line: usize,
}

/// Where a macro comes from.
#[derive(Debug, PartialEq)]
pub enum Found {
    /// The program defines it with these rules.
    Rules(String),
    /// A path that starts with this name, and leads out of sight.
    Import(String),
}

#[derive(Default)]
struct File {
    path: PathBuf,
    definitions: Vec<Definition>,
    /// The text of each `use`.
    imports: Vec<String>,
    /// The name in each `extern crate`.
    crates: Vec<String>,
    /// The text of each attribute.
    attributes: Vec<String>,
    /// The names of operations, and of user and kernel functions.
    calls: Vec<String>,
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

    /// Whether an attribute or the compiler's command line may forbid `lint`. Cargo puts `[lints]` there.
    pub fn forbids(&self, lint: &str) -> bool {
        static FLAGS: LazyLock<Vec<String>> = LazyLock::new(|| {
            std::env::args_os().map(|flag| flag.to_string_lossy().into_owned()).collect()
        });
        let mut attributes = self.files.iter().flat_map(|file| &file.attributes);
        attributes.any(|it| words(it).skip_while(|word| *word != "forbid").any(|word| word == lint))
            || is_forbidden_by(&FLAGS, lint)
    }

    /// Whether `name` is that of an operation, or of a user or kernel function.
    pub fn declares_call(&self, name: &str) -> bool {
        self.files.iter().flat_map(|file| &file.calls).any(|it| it == name)
    }

    /// What the macro `name` is here. A glob of one of the `libraries` is taken to bring it in.
    pub fn find(&self, name: &str, libraries: &[&str]) -> Option<Found> {
        let (own, search) = (self.files.first()?, Search { source: self, name, libraries });
        let in_scope =
            own.definitions.iter().rfind(|it| it.name == name && it.scope.contains(&self.line));
        let inherited = || {
            let is_exported =
                ["macro_use", "macro_export"].iter().any(|it| self.has_attribute(it, it));
            let mut all = self.files.iter().flat_map(|file| &file.definitions);
            all.find(|it| it.name == name && (is_exported || it.scope.end == usize::MAX))
        };
        let of_crate = || {
            let mut crates = self.files.iter().flat_map(|file| &file.crates);
            crates.find(|it| libraries.contains(&it.as_str())).cloned().map(Found::Import)
        };
        (in_scope.map(Definition::found))
            .or_else(|| search.imported(own, false, DEPTH))
            .or_else(|| inherited().map(Definition::found))
            .or_else(|| search.imported(own, true, DEPTH))
            .or_else(of_crate)
    }

    /// What the macro `name` is, in the module at a path of the program's own.
    pub fn find_in(&self, path: &str, name: &str, libraries: &[&str]) -> Option<Found> {
        Search { source: self, name, libraries }.along(self.files.first()?, path, DEPTH)
    }
}

fn is_forbidden_by(flags: &[String], lint: &str) -> bool {
    flags.iter().enumerate().any(|(at, flag)| {
        let rest = flag.strip_prefix("-F").or_else(|| flag.strip_prefix("--forbid"));
        rest.is_some_and(|rest| match rest.trim_start_matches('=') {
            "" => flags.get(at + 1).is_some_and(|next| next == lint),
            named => named == lint,
        })
    })
}

/// How many re-exports are followed.
const DEPTH: usize = 3;

struct Search<'a> {
    source: &'a Source,
    name: &'a str,
    libraries: &'a [&'a str],
}

impl Search<'_> {
    /// What an import of a file brings in: one that names the macro, or else a glob.
    fn imported(&self, file: &File, by_glob: bool, depth: usize) -> Option<Found> {
        let fits = |import: &&String| {
            let mut leaves = import.split([',', '{', '}']).filter(|it| !it.ends_with("::"));
            if by_glob {
                import.contains('*')
            } else {
                leaves.any(|it| words(it).last() == Some(self.name))
            }
        };
        file.imports.iter().filter(fits).find_map(|import| {
            let root = words(import).next()?;
            let outside = || Found::Import(root.to_owned());
            match root {
                _ if self.libraries.contains(&root) => Some(outside()),
                "alloc" | "core" | "std" => None,
                _ => self.along(file, import, depth).or_else(|| (!by_glob).then(outside)),
            }
        })
    }

    /// What the modules that a path names define or import.
    fn along(&self, from: &File, path: &str, depth: usize) -> Option<Found> {
        let depth = depth.checked_sub(1)?;
        let folders =
            modules(&from.path).into_iter().filter_map(|it| Some(it.parent()?.to_owned()));
        let mut folders: Vec<_> = folders.chain([from.path.with_extension("")]).collect();
        folders.dedup();
        let named = words(path)
            .filter(|it| *it != self.name && it.starts_with(char::is_lowercase))
            .flat_map(|word| {
                let files = [format!("{word}.rs"), format!("{word}/mod.rs")];
                folders.iter().flat_map(move |folder| files.clone().map(|file| folder.join(file)))
            });
        let mut files: Vec<_> = named.filter_map(|path| File::open(&path)).collect();
        // Otherwise the path leads to an inline module or to one further out, if it is the program's at all.
        let is_local = words(path)
            .next()
            .is_some_and(|it| ["crate", "self", "super", self.name].contains(&it));
        if files.is_empty() && is_local {
            files.clone_from(&self.source.files);
        }
        files.iter().find_map(|file| {
            let defined =
                file.definitions.iter().find(|it| it.name == self.name).map(Definition::found);
            let imported = |by_glob| self.imported(file, by_glob, depth);
            let named = imported(false);
            // A module that defines a macro names it again to export it.
            let is_library =
                matches!(&named, Some(Found::Import(it)) if self.libraries.contains(&&**it));
            if is_library { named } else { defined.or(named).or_else(|| imported(true)) }
        })
    }
}

impl Definition {
    fn found(&self) -> Found {
        Found::Rules(self.rules.clone())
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
            read.insert(path.to_owned(), (stamp, Arc::new(Self { path: path.to_owned(), ..file })));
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
        file.crates.extend(
            starting("extern crate ").filter_map(|at| words(&code[at..]).next()).map(str::to_owned),
        );
        let effects = starting("effect ").map(|at| until(at, '}'));
        let operations = effects.flat_map(|effect| effect.split("fn ").skip(1));
        let functions = starting("user fn ").chain(starting("kernel fn ")).map(|at| &code[at..]);
        let names = operations.chain(functions).filter_map(|rest| words(rest).next());
        file.calls.extend(names.map(str::to_owned));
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
        let found = [1, 2, 4, 5].map(|line| at_line(line, text).find("m", &[]).is_some());
        assert_eq!(found, [false, true, true, false]);
    }

    #[test]
    fn an_exported_definition_counts_unless_another_is_imported() {
        let own = "mod a { macro_rules! m { () => {} } pub(crate) use m; }\n\n";
        assert_eq!(at_line(3, own).find("m", &[]), Some(Found::Rules(" () => {} }".into())));
        let other = at_line(3, &format!("use other::m;{own}")).find("m", &[]);
        assert_eq!(other, Some(Found::Import("other".into())));
    }

    #[test]
    fn an_import_is_found_by_its_last_name_or_its_glob() {
        let finds =
            |text: &str| at_line(1, text).find("m", &["a"]) == Some(Found::Import("a".into()));
        for text in ["use a::{b, m};", "use a::*;", "/// use a::m;", "#[macro_use] extern crate a;"]
        {
            assert!(finds(text), "{text}");
        }
        for text in ["use a::m::D;", "use a::m as n;", "// use a::m;", "use a::*; use b::m;"] {
            assert!(!finds(text), "{text}");
        }
    }

    #[test]
    fn a_lint_is_forbidden_by_an_attribute_or_a_flag() {
        let by_text = |text| at_line(1, text).forbids("a");
        assert!(by_text("#![forbid(b, a)]") && by_text("#![cfg_attr(test, forbid(a))]"));
        assert!(!by_text("#![forbid(b)] #![deny(a)]"));
        let by_flags = |flags: &str| {
            is_forbidden_by(&flags.split(' ').map(str::to_owned).collect::<Vec<_>>(), "a")
        };
        assert_eq!(["--forbid=a", "--forbid a", "-Fa", "-D b -F a"].map(by_flags), [true; 4]);
        assert_eq!(["--forbid=b a", "-F b -D a", "-F"].map(by_flags), [false; 3]);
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
