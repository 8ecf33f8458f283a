//! Async blocks that share a connection.

use crate::sqlite::{INSERT, database, ids};
use coop::coop;
use coop::sqlite::{Open, Transaction, execute, rusqlite::Connection};
use tokio::{join, task::yield_now};

/// Inserts `id` between two runs of pauses, and then returns or raises.
async fn book<'c>(
    begin: impl FnOnce() -> Result<Open<'c>, coop::sqlite::Error>,
    id: u8,
    (before, after, succeeds): (u8, u8, bool),
) -> anyhow::Result<()> {
    coop! { async raises anyhow::Error;
        using Transaction::new() @ begin()? run {
            for _ in 0..before {
                yield_now().await
            }
            execute(INSERT, [id])?;
            for _ in 0..after {
                yield_now().await
            }
            if !succeeds {
                raise anyhow::anyhow!("planned")
            }
        }
    }
    .await
}

fn courses() -> impl Iterator<Item = (u8, u8, bool)> {
    (0..18).map(|n| (n % 3, n / 3 % 3, n < 9))
}

fn assert_stored(db: &Connection, results: [(u8, bool); 2], case: impl std::fmt::Debug) {
    let returned: Vec<_> = results.iter().filter(|(_, is_ok)| *is_ok).map(|(id, _)| *id).collect();
    assert_eq!(ids(db), returned, "{case:?}");
}

#[tokio::test]
async fn however_two_blocks_overlap_what_is_stored_is_what_returned() {
    for case @ (first, second) in courses().flat_map(|a| courses().map(move |b| (a, b))) {
        let db = database();
        let begin = || Transaction::begin(&db);
        let (a, b) = join!(biased; book(begin, 1, first), book(begin, 2, second));
        assert_eq!(a.is_ok(), first.2);
        assert_stored(&db, [(1, a.is_ok()), (2, b.is_ok())], case);
        if first.0 + first.1 > 0 {
            let message = b.unwrap_err().to_string();
            assert!(message.starts_with("cannot begin a transaction: another block is waiting"));
        }

        let db = database();
        let (one, two) = (Transaction::begin(&db), Transaction::begin(&db));
        let (a, b) = join!(biased; book(|| one, 1, first), book(|| two, 2, second));
        assert_stored(&db, [(1, a.is_ok()), (2, b.is_ok())], case);
    }
}

#[tokio::test]
async fn blocks_nest_across_awaits_but_siblings_do_not() {
    let db = database();
    let begin = || Transaction::begin(&db);
    let result = coop! { async raises anyhow::Error;
        using Transaction::new() @ begin()? run {
            yield_now().await;
            book(begin, 1, (1, 1, true)).await?;
            assert!(book(begin, 2, (1, 1, false)).await.is_err());
            let (a, b) = join!(biased; book(begin, 3, (1, 1, true)), book(begin, 4, (0, 0, true)));
            assert!(a.is_ok() && b.is_err());
            execute(INSERT, [5])?;
        }
    };
    result.await.unwrap();
    assert_eq!(ids(&db), [1, 3, 5]);
}

#[tokio::test]
async fn a_statement_does_not_land_in_the_savepoint_of_a_block_that_is_waiting() {
    let db = database();
    let mut inner = Box::pin(book(|| Transaction::begin(&db), 1, (0, 1, true)));
    let result = coop! { async raises anyhow::Error;
        using Transaction::new() @ Transaction::begin(&db)? run {
            tokio::select! { biased; _ = &mut inner => unreachable!(), () = async {} => {} }
            execute(INSERT, [2])?
        }
    };
    assert!(result.await.unwrap_err().to_string().contains("another block is waiting"));
    assert!(inner.await.unwrap_err().to_string().ends_with("has ended before its block"));
    assert_eq!(ids(&db), [0; 0]);
}
