//! What the names of other macros suggest.

/// How a macro treats its arguments.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Callee {
    /// They are not code of the block around them.
    Opaque,
    /// It evaluates them in place, and hides no jump.
    Plain,
    /// A logging macro of log or tracing, which does so too.
    Log,
    /// `bail!` of anyhow or eyre.
    Bail,
    /// Their `ensure!`.
    Ensure,
    /// `select!` of tokio or futures.
    Select,
    /// Nothing is known of it.
    Foreign,
}

impl Callee {
    /// The kind of the macro with this name.
    pub fn named(name: &str) -> Self {
        match name {
            "coop" | "runner" | "expand_coop" | "expand_runner" | "stringify" | "quote"
            | "quote_spanned" => Self::Opaque,
            "assert" | "assert_eq" | "assert_ne" | "assert_matches" | "debug_assert"
            | "debug_assert_eq" | "debug_assert_ne" | "dbg" | "eprint" | "eprintln" | "format"
            | "format_args" | "matches" | "panic" | "print" | "println" | "todo"
            | "unimplemented" | "unreachable" | "vec" | "write" | "writeln" | "anyhow" | "eyre"
            | "format_err" => Self::Plain,
            "trace" | "debug" | "info" | "warn" | "error" | "log" | "event" | "span"
            | "trace_span" | "debug_span" | "info_span" | "warn_span" | "error_span" => Self::Log,
            "bail" => Self::Bail,
            "ensure" => Self::Ensure,
            "select" | "select_biased" => Self::Select,
            _ => Self::Foreign,
        }
    }

    /// Whether a call awaits in place, though that is not written in it.
    pub fn awaits(call: &syn::Macro) -> bool {
        let names = ["select", "select_biased", "join", "try_join"];
        call.path.segments.last().is_some_and(|last| names.iter().any(|name| last.ident == name))
    }

    /// The kind of the macro that is called.
    pub fn of(call: &syn::Macro) -> Self {
        call.path.segments.last().map_or(Self::Foreign, |last| Self::named(&last.ident.to_string()))
    }
}
