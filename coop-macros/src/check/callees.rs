//! Which macro a call names. A well-known name is trusted only as far as the source bears it out, since a
//! program's own macro may quote its arguments, put them in a closure, or hide a jump.

use crate::source::{Found, Source, words};
use coop_syntax::Callee;
use quote::ToTokens as _;

/// A macro, as far as it is known.
pub struct Known {
    pub callee: Callee,
    pub origin: Origin,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Origin {
    /// A crate that is known for a macro of that name.
    Library,
    /// The program. Its rules may quote the arguments, and may be guards that return unless the first holds.
    Own { quotes: bool, is_guard: bool },
    /// Some other crate or module.
    Imported,
    /// The prelude, a glob, or a file that is not searched.
    Unseen,
}

/// The macros of std that show their arguments as text.
const QUOTING: [&str; 3] = ["assert", "dbg", "debug_assert"];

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
        let (source, libraries) = (Source::around(last.ident.span()), libraries(callee));
        let found = match call.path.segments.len() {
            1 => source.find(&name, libraries),
            _ if libraries.contains(&root.as_str()) => Some(Found::Import(root)),
            _ => {
                let path = call.path.to_token_stream().to_string().replace(['$', ' '], "");
                source.find_in(&path, &name, libraries).or(Some(Found::Import(root)))
            }
        };
        let (origin, is_trusted) = match found {
            Some(Found::Import(root)) if libraries.contains(&root.as_str()) => {
                (Origin::Library, true)
            }
            Some(Found::Import(_)) => {
                (Origin::Imported, callee != Callee::Log && !QUOTING.contains(&&*name))
            }
            None => (Origin::Unseen, callee != Callee::Log),
            Some(Found::Rules(rules)) => {
                let quotes = words(&rules).any(|it| it == "stringify")
                    || called(&rules).any(|it| QUOTING.contains(&it));
                let is_trusted = match callee {
                    Callee::Bail | Callee::Ensure => {
                        let of_another = |name| matches!(source.find(name, &[]), Some(Found::Rules(it)) if returns(&it));
                        (returns(&rules) || called(&rules).any(of_another))
                            && !mentions(&rules, &["break", "continue"])
                    }
                    Callee::Select => false,
                    _ => !quotes && !QUOTING.contains(&&*name) && only_forwards(&rules),
                };
                (Origin::Own { quotes, is_guard: is_guard(&rules) }, is_trusted)
            }
        };
        Self { callee: if is_trusted { callee } else { Callee::Foreign }, origin }
    }
}

fn mentions(rules: &str, any: &[&str]) -> bool {
    words(rules).any(|word| any.contains(&word))
}

/// The names of the macros that some rules call.
fn called(rules: &str) -> impl Iterator<Item = &str> {
    let names = rules.match_indices('!').filter(|(at, _)| !rules[at + 1..].starts_with('='));
    names.filter_map(|(at, _)| {
        words(&rules[..at]).next_back().filter(|it| rules[..at].ends_with(it))
    })
}

/// Whether the rules can return an error.
fn returns(rules: &str) -> bool {
    let is_tried = rules.split_once("Err").is_some_and(|(_, rest)| rest.contains('?'));
    is_tried || mentions(rules, &["return", "bail", "ensure"])
}

/// Whether the rules evaluate their arguments in place, and hide no jump.
fn only_forwards(rules: &str) -> bool {
    !rules.contains('|')
        && !mentions(rules, &["async", "break", "const", "continue", "fn", "return", "static"])
        && called(rules).all(|it| matches!(Callee::named(it), Callee::Plain | Callee::Log))
}

/// Whether each rule is `($first:expr ..) => { if !$first { return`.
fn is_guard(rules: &str) -> bool {
    let dense: String = rules.chars().filter(|it| !it.is_whitespace()).collect();
    let parts: Vec<_> = dense.split("=>").collect();
    parts.windows(2).all(|pair| {
        let matcher = pair[0].rsplit(';').next().unwrap_or_default();
        let first = matcher.get(1..).and_then(|it| it.split_once(":expr")).map(|it| it.0);
        let body = pair[1].trim_start_matches(['{', '(']);
        first.is_some_and(|it| {
            [format!("if!{it}{{return"), format!("if!({it}){{return")]
                .iter()
                .any(|guard| body.starts_with(guard))
        })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_guard_returns_at_once_in_every_rule() {
        let guard = "($c:expr, $e:expr) => { if !$c { return Err($e) } };";
        assert!(
            is_guard(guard)
                && is_guard(&format!("{guard} ($c:expr) => {{{{ if !($c) {{ return }} }}}}"))
        );
        for other in [
            "($c:expr) => { if !$c { if a { return } } }",
            "($($c:expr),+) => { $(if !$c { return })+ }",
        ] {
            assert!(!is_guard(other) && !is_guard(&format!("{guard} {other}")), "{other}");
        }
    }

    #[test]
    fn only_a_name_before_the_mark_is_a_call() {
        assert!(called("if !a && b!= c { d::e!(!f) }").eq(["e"]));
    }
}
