//! `try return`: a commit that fails ends its block as the body would have.

use crate::fixtures::{Broken, Disk, Full, Noisy, Write, note, notes, write};
use coop::{coop, runner};
use std::fmt::Display;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::pin;
use std::task::{Context, Poll, Waker};

coop! {
    /// Ends as `how` says: with a value, "full", "boom" or "panic".
    user fn commit(how: &str) uses Write raises Full {
        note("commit");
        assert_ne!(how, "panic");
        write(how)?
    }
}

runner! {
    struct Upload<'a> {
        how: &'a str,
    } @ Noisy uses Write {
        finally raises Full {
            try return _ @ state => {
                commit(self.how)?;
                state.0 = "done"
            }
            _ @ _state => {
                note("abort");
                if self.how == "full" {
                    return;
                }
                note("early")
            }
            drop @ _state => note("drop"),
        }
    }

    struct Remote<'a> {
        how: &'a str,
    } @ Noisy uses Write {
        async finally raises Full {
            try return _ @ state => {
                pause().await;
                commit(self.how)?;
                state.0 = "done"
            }
            _ @ _state => {
                pause().await;
                note("abort")
            }
            async drop @ _state => {
                pause().await;
                note("drop")
            }
            drop @ _state => note("plain"),
        }
    }

    struct Left {
        finally {
            return _ @ () => note("left-commit"),
            _ | drop @ () => note("left-abort"),
        }
    }
}

async fn pause() {
    let mut is_first = true;
    std::future::poll_fn(|_| {
        if std::mem::take(&mut is_first) { Poll::Pending } else { Poll::Ready(()) }
    })
    .await;
}

fn poll<F: Future>(future: std::pin::Pin<&mut F>) -> Poll<F::Output> {
    future.poll(&mut Context::from_waker(Waker::noop()))
}

fn finish<T>(future: impl Future<Output = T> + Send) -> T {
    let mut future = pin!(future);
    loop {
        if let Poll::Ready(value) = poll(future.as_mut()) {
            return value;
        }
    }
}

/// Each way for a commit to end, what comes of its block, and what is noted on the way.
const ENDINGS: [(&str, &str, &str); 4] = [
    ("fine", "7", "commit -done"),
    ("full", "full", "commit abort -state"),
    ("boom", "killed", "commit drop -state"),
    ("panic", "panicked", "commit drop -state"),
];

/// Runs a block under `Disk` for each of the [`ENDINGS`], with the further notes in `$after`.
macro_rules! each_ending {
    ($run:expr, [$($header:tt)*], $after:expr, |$how:ident| $($block:tt)*) => {
        for (($how, ending, trace), after) in ENDINGS.into_iter().zip($after) {
            let ended = catch_unwind(AssertUnwindSafe(|| {
                $run(coop! { $($header)*
                    using Disk @ String::new() run { $($block)* } finally {
                        return value @ _ => u8::to_string(&value),
                        raise Full @ _ => "full".to_owned(),
                        kill Broken => "killed".to_owned(),
                    }
                })
            }));
            assert_eq!(ended.as_deref().unwrap_or("panicked"), ending);
            assert_eq!(notes(), format!("{trace}{after}"));
        }
    };
}

const ALONE: [&str; 4] = [""; 4];
const PAIRED: [&str; 4] = [" left-commit", " left-abort", " left-abort", " left-abort"];

#[test]
fn a_clause_at_the_block_gets_the_state_of_a_commit_that_fails() {
    each_ending!(String::from, [], ALONE, |how| kernel { 7 } @ Noisy("state") finally {
        try return value @ state => { commit(how)?; state.0 = "done"; value }
        _ @ _state => note("abort"),
        drop @ _state => note("drop"),
    });
    each_ending!(finish, [async move;], ALONE, |how| kernel { 7 } @ Noisy("state") finally {
        try return value @ state => { pause().await; commit(how)?; state.0 = "done"; value }
        _ @ _state => { pause().await; note("abort") }
        async drop @ _state => { pause().await; note("drop") }
    });
    each_ending!(finish, [async move;], ALONE, |how| kernel { 7 } @ Noisy("state") finally {
        try return value @ state => { pause().await; commit(how)?; state.0 = "done"; value }
        raise error: Full @ _state => { note("abort"); raise error }
        drop @ _state => note("drop"),
    });
}

#[test]
fn so_does_a_runners_own_clause() {
    each_ending!(String::from, [], ALONE, |how|
        using Upload { how } @ Noisy("state") run { 7 }
    );
    each_ending!(finish, [async move;], ALONE, |how|
        using Upload { how } @ Noisy("state") run { 7 }
    );
    each_ending!(finish, [async move;], ALONE, |how|
        using Remote { how } @ Noisy("state") run { 7 }
    );
}

#[test]
fn so_does_an_inline_runners() {
    each_ending!(String::from, [], ALONE, |how| using runner! { move @ Noisy uses Write {
        finally raises Full {
            try return _ @ state => { commit(how)?; state.0 = "done" }
            _ @ _state => note("abort"),
            drop @ _state => note("drop"),
        }
    } } @ Noisy("state") run { 7 });
}

#[test]
fn the_runner_to_the_left_sees_the_failure() {
    each_ending!(String::from, [], PAIRED, |how|
        using (Left, Upload { how }) @ ((), Noisy("state")) run { 7 }
    );
    each_ending!(finish, [async move;], PAIRED, |how|
        using (Left, Remote { how }) @ ((), Noisy("state")) run { 7 }
    );
}

#[test]
fn a_body_that_raises_commits_nothing() {
    let ended: Result<(), _> = coop! { raises Full;
        using Disk @ String::new() run {
            using Upload { how: "fine" } @ Noisy("state") run { raise Full }
        } finally {
            _ @ _ => {}
            kill Broken => {}
        }
    };
    assert_eq!((ended, notes().as_str()), (Err(Full), "abort early -state"));
}

#[test]
fn a_commit_that_is_dropped_where_it_waits_leaves_its_state_to_drop() {
    let own = coop! { async raises Full;
        using Disk @ String::new() run {
            using Remote { how: "fine" } @ Noisy("state") run {}
        } finally {
            _ @ _ => {}
            kill Broken => {}
        }
    };
    assert!(poll(Box::pin(own).as_mut()).is_pending());
    assert_eq!(notes(), "plain -state");
    let site = coop! { async;
        kernel {
        } @ Noisy("state") finally {
            try return () @ _ => pause().await,
            _ | drop @ _state => note("abort"),
        }
    };
    assert!(poll(Box::pin(site).as_mut()).is_pending());
    assert_eq!(notes(), "abort -state");
}

#[test]
fn a_jump_out_of_a_commit_is_no_failure() {
    coop! {
        async user fn search(from: u8) -> Box<dyn Display + Send> {
            let mut n = from;
            let found = 'outer: loop {
                n += 1;
                loop {
                    kernel {
                        n
                    } @ Noisy("state") finally {
                        try return 1 @ _ => continue 'outer,
                        try return 2 @ _ => break,
                        try return 3 @ _ => break 'outer n * 10,
                        try return n @ _ => {
                            for _ in 0..n {
                                if n > 5 {
                                    break;
                                }
                            }
                            return Box::new(n);
                        }
                        _ | drop @ _ => note("abort"),
                    }
                }
            };
            Box::new(found)
        }
    }
    let found = |from| finish(coop! { async move; search(from).await? }).to_string();
    assert_eq!((found(0).as_str(), notes().as_str()), ("30", "-state -state -state"));
    assert_eq!((found(8).as_str(), notes().as_str()), ("9", "-state"));
}

#[test]
fn plain_and_try_clauses_are_tried_in_order() {
    let end = |value: Option<String>, count: u8| {
        let ended = coop! { raises Full;
            kernel {
                value
            } @ (count, Noisy("state")) finally {
                return Some(text) @ (count, state)
                    if {
                        note("guard");
                        count == 0
                    } =>
                {
                    drop(state);
                    text
                }
                try return Some(text) @ (count, _) if *count == 1 => text + "!",
                return None @ (1, _) => raise Full,
                try return Some(_) @ _ => raise Full,
                return None @ (count, _) => count.to_string(),
                _ | drop @ _ => note("abort"),
            }
        };
        format!("{ended:?} {}", notes())
    };
    let text = || Some("a".to_owned());
    assert_eq!(end(text(), 0), r#"Ok("a") guard -state"#);
    assert_eq!(end(text(), 1), r#"Ok("a!") guard -state"#);
    assert_eq!(end(text(), 2), "Err(Full) guard abort -state");
    assert_eq!(end(None, 1), "Err(Full) -state");
    assert_eq!(end(None, 2), r#"Ok("2") -state"#);
}

#[test]
fn a_runners_own_clauses_have_guards_and_can_return() {
    runner! {
        struct Picky @ u8 {
            finally raises Full {
                return _ @ 0 => note("nothing"),
                try return _ @ count if *count < 3 => {
                    if *count == 1 {
                        return;
                    }
                    *count += 5;
                    raise Full
                }
                return _ @ _ => note("many"),
                _ | drop @ count => note(count),
            }
        }
    }
    let ends = [0, 1, 2, 3].map(|count| coop! { raises Full; using Picky @ count run {} });
    assert_eq!((ends, notes().as_str()), ([Ok(()), Ok(()), Err(Full), Ok(())], "nothing 7 many"));
}

#[test]
fn what_a_commit_raises_is_converted_and_caught_as_the_bodys_would_be() {
    let shown: Box<dyn Display> = coop! {
        using Disk @ String::new() run raises anyhow::Error {
            "x"
        } finally {
            try return text @ _ => Box::new(text.parse::<u8>()?),
            raise error: anyhow::Error @ _ => Box::new(error),
            kill Broken => Box::new("killed"),
        }
    };
    assert_eq!(shown.to_string(), "invalid digit found in string");
}
