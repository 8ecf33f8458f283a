//! What the source around a macro call says of names and lints. Stable Rust gives a macro no way to ask
//! the compiler, so the calling file and those of the modules around it are searched as text.

use proc_macro2::Span;
use std::cell::RefCell;
use std::collections::HashMap;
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
    /// The words that follow `forbid` in an attribute.
    forbidden: Vec<String>,
    /// The names of operations, and of user and kernel functions, and whether a call by that name might lend.
    calls: HashMap<String, bool>,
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

thread_local! {
    /// The files that the current macro call last asked for, and the path that it gave.
    static LAST: RefCell<Option<(PathBuf, Vec<Arc<File>>)>> = const { RefCell::new(None) };
}

impl Source {
    /// Starts a macro call. Files are taken not to change during one.
    pub fn refresh() {
        LAST.set(None);
    }

    pub fn around(span: Span) -> Self {
        let Some(path) = proc_macro::is_available().then(|| span.unwrap().local_file()).flatten()
        else {
            return Self::default();
        };
        let files = match LAST.take() {
            Some((last, files)) if last.as_os_str() == path.as_os_str() => files,
            _ => File::around(&path),
        };
        LAST.set(Some((path, files.clone())));
        Self { files, line: span.unwrap().line() }
    }

    /// Whether one of the texts that `list` picks from each file passes `test`.
    fn has(&self, list: fn(&File) -> &[String], test: &dyn Fn(&str) -> bool) -> bool {
        self.files.iter().any(|file| list(file).iter().any(|text| test(text)))
    }

    /// Whether some attribute starts with `name`, and has `word` in it.
    pub fn has_attribute(&self, name: &str, word: &str) -> bool {
        self.has(|file| &file.attributes, &|it| {
            it.starts_with(name) && words(it).any(|found| found == word)
        })
    }

    /// Whether an attribute or the compiler's command line may forbid `lint`. Cargo puts `[lints]` there.
    pub fn forbids(&self, lint: &str) -> bool {
        static BY_FLAGS: LazyLock<Vec<String>> = LazyLock::new(|| {
            forbidden_by(&mut std::env::args_os().map(|flag| flag.to_string_lossy().into_owned()))
        });
        self.has(|file| &file.forbidden, &|it| it == lint) || BY_FLAGS.iter().any(|it| it == lint)
    }

    /// Whether `name` is that of an operation, or of a user or kernel function. Any name may be if there is
    /// no file to read, or in a doctest that is compiled by itself, whose code is a comment in its file.
    pub fn declares_call(&self, name: &str) -> bool {
        let is_doctest = || std::env::var_os("UNSTABLE_RUSTDOC_TEST_PATH").is_some();
        proc_macro::is_available() && (self.files.is_empty() || is_doctest())
            || self.files.iter().any(|file| file.calls.contains_key(name))
    }

    /// Whether a call of `name` might be an operation that lends. It might, unless the file declares it as
    /// something else or imports it by name from `coop` or `std`. A glob shows nothing.
    pub fn may_lend(&self, name: &str) -> bool {
        let Some(own) = self.files.first() else { return true };
        let imports = own.imports.iter().filter(|it| it.contains(name) && brings(it, name));
        let imported = imports.map(|it| !matches!(words(it).next(), Some("coop" | "std")));
        imported.chain(own.calls.get(name).copied()).reduce(|a, b| a || b).unwrap_or(true)
    }

    /// What the macro `name` is here. A glob of one of the `libraries` is taken to bring it in.
    pub fn find(&self, name: &str, libraries: &[&str]) -> Option<Found> {
        let (own, search) = (self.files.first()?, Search { source: self, name, libraries });
        let in_scope =
            own.definitions.iter().rfind(|it| it.name == name && it.scope.contains(&self.line));
        let inherited = || {
            let is_exported =
                ["macro_use", "macro_export"].iter().any(|it| self.has_attribute(it, it));
            let is_seen =
                |it: &&Definition| it.name == name && (is_exported || it.scope.end == usize::MAX);
            self.files.iter().find_map(|file| file.definitions.iter().find(is_seen))
        };
        let of_crate = || {
            let is_library = |it: &&String| libraries.contains(&it.as_str());
            let found = self.files.iter().find_map(|file| file.crates.iter().find(is_library));
            found.cloned().map(Found::Import)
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

/// The lints that a command line forbids.
fn forbidden_by(flags: &mut dyn Iterator<Item = String>) -> Vec<String> {
    let mut lints = Vec::new();
    while let Some(flag) = flags.next() {
        let Some(rest) = flag.strip_prefix("-F").or(flag.strip_prefix("--forbid")) else {
            continue;
        };
        lints.push(match rest.trim_start_matches('=') {
            "" => flags.next().unwrap_or_default(),
            named => named.to_owned(),
        });
    }
    lints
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
        let fits = |it: &&String| if by_glob { it.contains('*') } else { brings(it, self.name) };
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
        let mut folders = modules(&from.path);
        for module in &mut folders {
            module.pop();
        }
        folders.push(from.path.with_extension(""));
        folders.dedup();
        let mut files = Vec::new();
        for word in words(path) {
            if word != self.name && word.starts_with(char::is_lowercase) {
                for folder in &folders {
                    File::add_module(folder, word, &mut files);
                }
            }
        }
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

/// Whether the text of a `use` brings `name` in, other than by a glob.
fn brings(import: &str, name: &str) -> bool {
    let mut leaves = import.split([',', '{', '}']).filter(|it| !it.ends_with("::"));
    leaves.any(|it| words(it).next_back() == Some(name))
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
    let mut modules = vec![file.to_owned()];
    let mut inner = file;
    while let Some(folder) = inner.parent().filter(|folder| !folder.join("Cargo.toml").exists()) {
        let inside = |name| folder.join(name);
        for parent in
            [inside("mod.rs"), inside("lib.rs"), inside("main.rs"), folder.with_extension("rs")]
        {
            if parent != file {
                modules.push(parent);
            }
        }
        inner = folder;
    }
    modules
}

impl File {
    /// The file at `path`, those of the modules around it, and those from which they take macros.
    fn around(path: &Path) -> Vec<Arc<Self>> {
        let mut files = Vec::new();
        for path in &modules(path) {
            let (Some(file), Some(folder)) = (Self::open(path), path.parent()) else { continue };
            files.push(file.clone());
            for name in &file.macro_modules {
                Self::add_module(folder, name, &mut files);
            }
        }
        files
    }

    /// Adds the file of the module `name`, if a folder has it.
    fn add_module(folder: &Path, name: &str, files: &mut Vec<Arc<Self>>) {
        for file in [format!("{name}.rs"), format!("{name}/mod.rs")] {
            if let Some(file) = Self::open(&folder.join(file)) {
                files.push(file);
            }
        }
    }

    /// Records the call whose name `text` starts with.
    fn declare(&mut self, text: &str, lends: bool) {
        if let Some(name) = words(text).next() {
            *self.calls.entry(name.to_owned()).or_default() |= lends;
        }
    }

    /// A file is read once for all the macro calls in a crate, and again if it has changed.
    fn open(path: &Path) -> Option<Arc<Self>> {
        type Stamp = (Option<SystemTime>, u64);
        static READ: Mutex<Vec<(Stamp, Arc<File>)>> = Mutex::new(Vec::new());
        let stamp = path.metadata().map(|it| (it.modified().ok(), it.len())).ok()?;
        let mut read = READ.lock().unwrap_or_else(PoisonError::into_inner);
        let place = read.binary_search_by(|(_, file)| file.path.as_os_str().cmp(path.as_os_str()));
        if let Ok(at) = place
            && read[at].0 == stamp
        {
            return Some(read[at].1.clone());
        }
        let text = std::fs::read_to_string(path).ok()?;
        let file = Arc::new(Self { path: path.to_owned(), ..Self::of(&text) });
        match place {
            Ok(at) => read[at] = (stamp, file.clone()),
            Err(at) => read.insert(at, (stamp, file.clone())),
        }
        Some(file)
    }

    fn of(text: &str) -> Self {
        let (mut file, code) = (Self::default(), code_of(text));
        let (bytes, mut at) = (code.as_bytes(), 0);
        while at < bytes.len() {
            // Cargo does not optimise a macro, so two bytes rule most places out before any call is made.
            if at + 1 < bytes.len()
                && let (b'#', b'[' | b'!')
                | (b'm', b'a')
                | (b'u', b's')
                | (b'e', b'x' | b'f')
                | (b'k', b'e') = (bytes[at], bytes[at + 1])
                && !code[..at].ends_with(char::is_alphanumeric)
            {
                file.note(&code, at);
            }
            at += 1;
        }
        file
    }

    /// Records what starts at `at`, if it is of interest.
    fn note(&mut self, code: &str, at: usize) {
        let after = |start: &str| code[at..].strip_prefix(start);
        if let Some(rest) = after("macro_rules!") {
            let at = code.len() - rest.len();
            let line = |at: usize| code[..at].lines().count();
            let open = rest.find(['{', '(', '[']).map_or(at, |open| at + open + 1);
            let close = closing(code, open).unwrap_or(code.len());
            self.definitions.push(Definition {
                name: words(&code[at..open]).collect(),
                rules: code[open..close].to_owned(),
                scope: line(at)..closing(code, close).map_or(usize::MAX, |end| line(end) + 1),
            });
        } else if let Some(rest) = after("use ") {
            self.imports.push(until(rest, ';').to_owned());
        } else if let Some(rest) = after("extern crate ") {
            add(&mut self.crates, words(rest).next());
        } else if let Some(rest) = after("effect ") {
            let mut operations = until(rest, '}');
            while let Some((_, rest)) = operations.split_once("fn ") {
                let head = rest.split("fn ").next().unwrap_or(rest);
                self.declare(
                    rest,
                    head.split_once("->").is_some_and(|(_, value)| value.contains(['&', '\''])),
                );
                operations = rest;
            }
        } else if let Some(rest) = after("user fn ").or(after("kernel fn ")) {
            // A method hides no operation of the same name.
            self.declare(rest, until(rest, ')').contains("self"));
        } else if let Some(rest) = after("#[").or(after("#![")) {
            let attribute = until(rest, ']');
            self.attributes.push(attribute.to_owned());
            let mut forbids = false;
            for word in words(if attribute.contains("forbid") { attribute } else { "" }) {
                forbids |= word == "forbid";
                add(&mut self.forbidden, forbids.then_some(word));
            }
            if let Some(rest) = after("#[macro_use]") {
                add(&mut self.macro_modules, words(until(rest, ';')).next_back());
            }
        }
    }
}

fn until(text: &str, end: char) -> &str {
    text[..text.find(end).unwrap_or(text.len())].trim()
}

fn add(names: &mut Vec<String>, name: Option<&str>) {
    if let Some(name) = name {
        names.push(name.to_owned());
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
    while let Some(start) = next_mark(text.as_bytes()) {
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

/// Where a comment or a literal may next start.
fn next_mark(bytes: &[u8]) -> Option<usize> {
    let mut at = 0;
    while at < bytes.len() && !matches!(bytes[at], b'/' | b'"' | b'\'') {
        at += 1;
    }
    (at < bytes.len()).then_some(at)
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
    fn a_call_might_lend_unless_its_file_shows_otherwise() {
        let may_lend = |text| at_line(1, text).may_lend("get");
        let others = ["effect E { fn get() -> u8; }", "user fn get() {}", "use coop::a::{b, get};"];
        assert_eq!(others.map(may_lend), [false; 3]);
        let unknown = [
            "effect E { fn get() -> &u8; }",
            "use coop::task::*; use db::*;",
            "user fn get(&self) {}",
            "mod a { user fn get() {} } use db::get;",
            "use coop::get as other;",
        ];
        assert_eq!(unknown.map(may_lend), [true; 5]);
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
            forbidden_by(&mut flags.split(' ').map(str::to_owned)).contains(&"a".to_owned())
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
