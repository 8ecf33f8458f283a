//! The manual. Start with the [tutorial], or with the [recipes] if you have a problem in hand.

/// Makes a module of each page. Its snippets are tests wherever the features in brackets are on.
macro_rules! pages {
    ($($name:ident $path:literal [$($needs:meta),*] $summary:literal;)*) => {$(
        #[doc = $summary]
        #[doc = ""]
        #[cfg_attr(not(doctest), doc = coop_macros::manual_page!($path))]
        #[cfg_attr(all(doctest, $($needs),*), doc = include_str!(concat!("../", $path)))]
        pub mod $name {}
    )*};
}

pages! {
    tutorial "docs/tutorial.md" [] "From a first effect to a tested resource of your own.";
    scope "docs/scope.md" [feature = "tokio"] "Clean-up in an ordinary function.";
    language "docs/language.md" [feature = "std"] "Every form and clause.";
    everyday "docs/everyday.md" [feature = "std"] "Results, macros and attributes in user code, and the warnings.";
    composition "docs/composition.md" [] "Forwarding, pairs, names, closures and `dyn`.";
    runners "docs/runners.md" [feature = "os", feature = "sqlite"] "What each ready-made runner does.";
    systems "docs/systems.md" [] "What differs on Windows and macOS.";
    asynchronous "docs/async.md" [feature = "std"] "Finalisers that await, and dropped futures.";
    cancellation "docs/cancellation.md" [feature = "tokio"] "Finalisers that await after the caller has gone.";
    concurrency "docs/concurrency.md" [feature = "std"] "Many calls that share runners.";
    tokio "docs/tokio.md" [feature = "tokio"] "Async runners, deadlines and Ctrl-C.";
    recipes "docs/recipes.md" [feature = "tokio", feature = "sqlite"] "Short answers to everyday problems.";
    limits "docs/limits.md" [] "What the language cannot do, and the way round.";
    editors "docs/editors.md" [] "Setting up rust-analyzer and the formatter.";
    semantics "docs/semantics.md" [] "The guarantee, and how it is tested.";
    paper "docs/paper.md" [] "The paper's constructs and examples.";
    benchmarks "docs/benchmarks.md" [] "Figures and method.";
    architecture "docs/architecture.md" [] "The crates, and a worked expansion.";
}
