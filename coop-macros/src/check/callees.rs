//! Which macro a call names. A well-known name is trusted only as far as the source bears it out, since a
//! program's own macro may quote its arguments, put them in a closure, or hide a jump.

use crate::source::{Source, words};
use coop_syntax::Callee;

/// A macro, as far as it is known.
pub struct Known {
    pub callee: Callee,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// A crate that is known for a macro of that name.
    Library,
    /// The program, whose rules may or may not quote the arguments.
    Own { quotes: bool },
    /// Some other crate or module.
    Imported,
    /// The prelude, a glob, or a file that is not searched.
    Unseen,
}

fn libraries(callee: Callee) -> &'static [&'static str] {
    match callee {
        Callee::Log => &["log", "tracing"],
        Callee::Bail | Callee::Ensure => &["anyhow", "color_eyre", "eyre", "miette", "snafu"],
        _ => &["alloc", "core", "std"],
    }
}

impl Known {
    pub fn of(call: &syn::Macro) -> Self {
        let callee = Callee::of(call);
        let (Some(first), Some(last), false) = (
            call.path.segments.first(),
            call.path.segments.last(),
            matches!(callee, Callee::Foreign | Callee::Opaque),
        ) else {
            return Self { callee, origin: Origin::Unseen };
        };
        let (root, name) = (first.ident.to_string(), last.ident.to_string());
        let (is_bare, source) = (call.path.segments.len() == 1, Source::around(last.ident.span()));
        let is_library = |root: &str| libraries(callee).contains(&root);
        let is_local = is_bare || ["crate", "$crate", "self", "super"].contains(&root.as_str());
        let rules = source.definition(&name).filter(|_| is_local);
        let mentions = |word| rules.is_some_and(|rules| words(rules).any(|it| it == word));
        let origin = match () {
            () if rules.is_some() => Origin::Own { quotes: mentions("stringify") },
            () if !is_bare && is_library(&root) => Origin::Library,
            () if !is_bare => Origin::Imported,
            () if source.imports(&name).any(|(root, _)| is_library(root)) => Origin::Library,
            () if source.imports(&name).any(|(_, is_glob)| !is_glob) => Origin::Imported,
            () => Origin::Unseen,
        };
        let is_trusted = match (callee, origin) {
            (_, Origin::Library) => true,
            (Callee::Bail | Callee::Ensure, Origin::Own { .. }) => {
                ["return", "Err", "bail", "ensure"].into_iter().any(mentions)
                    && !["break", "continue"].into_iter().any(mentions)
            }
            (_, Origin::Own { .. }) | (Callee::Log, _) => false,
            (Callee::Plain, Origin::Imported) => {
                !matches!(&*name, "assert" | "debug_assert" | "dbg")
            }
            _ => true,
        };
        Self { callee: if is_trusted { callee } else { Callee::Foreign }, origin }
    }
}
