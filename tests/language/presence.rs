//! The hidden mark that tells a ready-made runner whether other code is nested in its block.

use coop::__private::Presence;
use coop::{coop, runner};
use std::cell::RefCell;
use std::pin::Pin;
use std::task::{Context, Waker};
use tokio::task::yield_now;

/// The marks of the blocks that have started, in order.
#[derive(Default)]
struct Marks(RefCell<Vec<Presence>>);

impl Marks {
    /// `a` for each block that is away, and `h` for each that is here.
    fn seen(&self) -> String {
        self.0.borrow().iter().map(|mark| if mark.is_away() { 'a' } else { 'h' }).collect()
    }
}

fn mark(_: &Marked, marks: &mut &Marks) {
    marks.0.borrow_mut().push(Presence::here());
}

runner! {
    #[__entered(mark)]
    struct Marked<'a> @ &'a Marks {}
}

fn poll(future: Pin<&mut impl Future>) -> bool {
    future.poll(&mut Context::from_waker(Waker::noop())).is_ready()
}

#[test]
fn a_block_is_away_between_its_polls_and_here_in_its_body_and_clauses() {
    async fn plain(marks: &Marks) {
        coop! { async;
            using Marked::new() @ marks run {
                yield_now().await;
                assert_eq!(marks.seen(), "hh")
            }
        }
        .await;
    }
    let marks = Marks::default();
    let mut block = Box::pin(coop! { async;
        using Marked::new() @ &marks run {
            plain(&marks).await
        } finally {
            _ @ marks => {
                yield_now().await;
                assert!(marks.seen().starts_with('h'))
            }
        }
    });
    assert_eq!((poll(block.as_mut()), marks.seen()), (false, "aa".into()));
    assert!(!poll(block.as_mut()) && marks.seen().starts_with('a'));
    assert!(poll(block.as_mut()));
}

#[tokio::test]
async fn a_branch_of_join_sees_the_block_around_it_but_not_its_sibling() {
    let (marks, seen) = (&Marks::default(), &RefCell::new(Vec::new()));
    let branch = || {
        coop! { async move;
            using Marked::new() @ marks run {
                for _ in 0..2 {
                    seen.borrow_mut().push(marks.seen());
                    yield_now().await;
                }
            }
        }
    };
    coop! { async;
        using Marked::new() @ marks run {
            tokio::join!(biased; branch(), branch());
        }
    }
    .await;
    assert_eq!(seen.take(), ["hh", "hah", "hha", "hah"]);
}

#[test]
fn a_sync_block_stays_here_while_async_code_inside_it_is_suspended() {
    let marks = Marks::default();
    coop! {
        using Marked::new() @ &marks run {
            let mut inner = Box::pin(coop! { async;
                using Marked::new() @ &marks run { yield_now().await }
            });
            poll(inner.as_mut());
            assert_eq!(marks.seen(), "ha");
        }
    }
}

#[test]
fn a_dropped_block_is_here_in_its_drop_clause() {
    let (marks, seen) = (Marks::default(), RefCell::new(String::new()));
    let mut block = Box::pin(coop! { async;
        using Marked::new() @ &marks run {
            yield_now().await
        } finally {
            _ @ _ => {}
            drop @ marks => *seen.borrow_mut() = marks.seen(),
        }
    });
    assert_eq!((poll(block.as_mut()), marks.seen()), (false, "a".into()));
    drop(block);
    assert_eq!(seen.take(), "h");
}
