//! The hidden hook that tells a ready-made runner that its block has started.

use crate::fixtures::{Clock, Tick, note, notes, tick};
use coop::{coop, runner};
use futures_executor::block_on;

fn started<T>(_: &Hooked<T>, state: &mut (u32, T)) {
    note(state.0);
    state.0 += 100;
}

runner! {
    #[__entered(started)]
    struct Hooked<T> @ (u32, T) {
        impl Tick {
            fn tick() -> u32 {
                getenv().0
            }
        }
    }
}

struct Left;
struct Right;

coop! {
    user fn under(runner: impl runner Tick @ (u32, ())) -> u32 {
        using runner @ (3, ()) run { tick()? }
    }
}

#[test]
fn the_hook_runs_once_before_the_body_however_the_runner_is_wrapped() {
    let hooked = Hooked::new();
    assert_eq!(
        coop! {
            using Hooked::new() @ (1, ()) run {
                note("body");
                tick()?
            }
        },
        101
    );
    assert_eq!(coop! { using &hooked @ (2, ()) run { tick()? } }, 102);
    assert_eq!(coop! { under(&hooked)? }, 103);
    let both = coop! {
        using (&hooked as Left, (&hooked as Right,)) @ ((4, ()), ((5, ()),)) run {
            (tick().on(Left)?, tick().on(Right)?)
        }
    };
    assert_eq!(both, (104, 105));
    let beside = coop! {
        using Clock @ 0 run {
            using &hooked as Left @ (6, ()) forward Tick run { tick().on(Left)? }
        }
    };
    assert_eq!(beside, 106);
    assert_eq!(notes(), "1 body 2 3 4 5 6");
}

#[test]
fn an_async_block_calls_the_hook_when_it_is_polled() {
    let block = coop! { async; using Hooked::new() @ (1, ()) run { tick()? } };
    assert_eq!(notes(), "");
    assert_eq!(block_on(block), 101);
}
