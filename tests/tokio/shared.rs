//! Futures that have another owner than the one that is cancelled.

use crate::fixtures::{HOUR, block, ms, notes, wait};
use coop::future::shield;
use coop::{coop, task::until};
use futures_util::future::{self, FutureExt as _};
use futures_util::stream::{FuturesUnordered, StreamExt as _};
use tokio::time::timeout;

#[tokio::test(start_paused = true)]
async fn one_with_no_block_is_unharmed_even_beside_a_block() {
    let load = coop! { async;
        wait(10).await;
        wait(10).await;
        7
    }
    .boxed()
    .shared();
    let other = tokio::spawn(load.clone());
    assert_eq!(until(wait(5), future::join(block("beside", wait(HOUR)), load)).await, None);
    assert_eq!(timeout(ms(HOUR), other).await.unwrap().unwrap(), 7);
    let mut set = FuturesUnordered::from_iter([coop! { async;
        wait(10).await;
        8
    }]);
    assert_eq!(until(wait(5), future::join(block("beside", wait(HOUR)), set.next())).await, None);
    assert_eq!(timeout(ms(HOUR), set.next()).await, Ok(Some(8)));
}

#[tokio::test(start_paused = true)]
async fn the_other_owners_of_a_block_panic_and_do_not_hang() {
    for is_first in [false, true] {
        let shared = block("outer", block("inner", wait(HOUR))).shared();
        let beside = || block("beside", shield(wait(50)));
        let canceller = || tokio::spawn(until(wait(5), future::join(shared.clone(), beside())));
        let early = is_first.then(canceller);
        let others = [tokio::spawn(shared.clone()), tokio::spawn(shared.clone())];
        assert_eq!(early.unwrap_or_else(canceller).await.unwrap(), None);
        let mut messages = String::new();
        for other in timeout(ms(HOUR), future::join_all(others)).await.unwrap() {
            messages += other.unwrap_err().into_panic().downcast_ref::<&str>().unwrap();
        }
        assert!(messages.contains("put `coop::future::shield` around it"), "{messages}");
        assert_eq!(notes(), "undo:inner undo:outer commit:beside");
    }
}

#[tokio::test(start_paused = true)]
async fn a_shield_serves_every_owner_whichever_polls_it() {
    let shared = shield(block("load", wait(20))).boxed().shared();
    let owners = [5, 7, HOUR].map(|time| tokio::spawn(until(wait(time), shared.clone())));
    for owner in owners {
        assert_eq!(owner.await.unwrap(), Some(Ok(())));
    }
    assert_eq!(notes(), "commit:load");
}

#[tokio::test(start_paused = true)]
async fn an_owner_that_the_canceller_waits_for_panics_too() {
    let shared = block("it", wait(HOUR)).shared();
    let both = tokio::spawn(until(wait(5), future::join(shield(shared.clone()), shared)));
    assert!(timeout(ms(HOUR / 2), both).await.unwrap().unwrap_err().is_panic());
}
