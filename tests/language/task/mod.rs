//! Cancellation, `async drop` and many calls. Time is tokio's paused clock, so every order is exact.

mod async_drop;
mod cancellation;
mod each;
mod join;
mod parallel;

use crate::fixtures::{Full, note};
use coop::{coop, runner};
use std::time::Duration;

async fn wait(milliseconds: u64) {
    tokio::time::sleep(Duration::from_millis(milliseconds)).await;
}

/// Takes ten milliseconds, as a round trip would, and then makes a note.
async fn slowly(verb: &str, name: &str) {
    wait(10).await;
    note(format!("{verb}:{name}"));
}

coop! {
    effect Idle {}
}

runner! {
    /// Has every clause of its own. The one named "full" raises as it rolls back.
    struct Tx @ &'static str {
        impl Idle {}
        async finally raises Full {
            return _ @ name => slowly("commit", name).await,
            _ @ name => {
                slowly("rollback", name).await;
                if name == "full" {
                    raise Full
                }
            }
            async drop @ name => slowly("abandon", name).await,
            drop @ name => note(format!("drop:{name}")),
        }
    }
}
