#![cfg_attr(not(doctest), doc = coop_macros::manual_page!("docs/README.md"))]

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

/// The guide, to be read in order from [`clean_up`](guide::clean_up).
pub mod guide {
    pages! {
        clean_up "docs/guide/1-clean-up.md" [feature = "os"] "1: Clean-up in an ordinary function.";
        ready_made_runners "docs/guide/2-ready-made-runners.md" [feature = "os", feature = "sqlite"] "2: Ready-made runners.";
        your_own_runner "docs/guide/3-your-own-runner.md" [feature = "os"] "3: A runner of your own.";
        asynchronous "docs/guide/4-async.md" [feature = "tokio"] "4: Async and cancellation.";
        effects "docs/guide/5-effects.md" [] "5: Effects, and testing with fakes.";
    }
}

/// The exact rules.
pub mod reference {
    pages! {
        statements "docs/reference/statements.md" [feature = "std"] "The rules of `#[coop::scope]`.";
        grammar "docs/reference/grammar.md" [] "Every form, and ordinary Rust inside the macros.";
        endings "docs/reference/endings.md" [] "Which clause runs, for each way that a block can end.";
        asynchronous "docs/reference/async.md" [feature = "std"] "Dropped futures, cancellation, the hook and concurrent calls.";
        composition "docs/reference/composition.md" [] "Forwarding, pairs, names, closures and `dyn`.";
        libraries "docs/reference/libraries.md" [feature = "std"] "Operations that lend, effects in closures and threads, and unions.";
        runners "docs/reference/runners.md" [] "The ready-made runners, the features and the systems.";
        limits "docs/reference/limits.md" [] "What does not work, why, and the way round.";
        editors "docs/reference/editors.md" [] "rust-analyzer, and formatting with `coopfmt`.";
        paper "docs/reference/paper.md" [] "The paper's constructs and examples.";
    }
}

/// For contributors. No user needs these pages.
pub mod internals {
    pages! {
        architecture "docs/internals/architecture.md" [] "The crates, the model and a worked expansion.";
        semantics "docs/internals/semantics.md" [] "How the guarantee is tested.";
        benchmarks "docs/internals/benchmarks.md" [] "Every measured figure, with its method.";
    }
}

pages! {
    recipes "docs/recipes.md" [feature = "tokio", feature = "sqlite"] "Short programs for everyday problems.";
    troubleshooting "docs/troubleshooting.md" [] "Errors, warnings and panics, by their message.";
    comparison "docs/comparison.md" [] "Other ways to clean up.";
    upgrading "docs/upgrading.md" [] "The wrong results that are now corrected.";
}

// Links to these have been released, so each points to its successor.
pages! {
    architecture "docs/architecture.md" [] "This page has moved.";
    asynchronous "docs/async.md" [] "This page has moved.";
    benchmarks "docs/benchmarks.md" [] "This page has moved.";
    cancellation "docs/cancellation.md" [] "This page has moved.";
    composition "docs/composition.md" [] "This page has moved.";
    concurrency "docs/concurrency.md" [] "This page has moved.";
    editors "docs/editors.md" [] "This page has moved.";
    everyday "docs/everyday.md" [] "This page has moved.";
    language "docs/language.md" [] "This page has moved.";
    limits "docs/limits.md" [] "This page has moved.";
    paper "docs/paper.md" [] "This page has moved.";
    runners "docs/runners.md" [] "This page has moved.";
    semantics "docs/semantics.md" [] "This page has moved.";
    systems "docs/systems.md" [] "This page has moved.";
    tokio "docs/tokio.md" [] "This page has moved.";
    tutorial "docs/tutorial.md" [] "This page has moved.";
}
