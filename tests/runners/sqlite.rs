use crate::support::{SIGINT, content, deliver, entries, example, isolated};
use crate::sweep::sweep;
use coop::coop;
use coop::interrupt::{Interrupted, Interruptible};
use coop::sqlite::rusqlite::{Connection, ErrorCode};
use coop::sqlite::{Error, Transaction, execute, query};
use std::process::Command;

pub fn database() -> Connection {
    let db = Connection::open_in_memory().unwrap();
    db.execute_batch(
        "PRAGMA foreign_keys = ON;
         CREATE TABLE t (id INTEGER PRIMARY KEY, parent REFERENCES t DEFERRABLE INITIALLY DEFERRED)",
    )
    .unwrap();
    db
}

/// The rows, which must be committed.
pub fn ids(db: &Connection) -> Vec<u8> {
    assert!(db.is_autocommit());
    let ids = coop! { raises Error;
        using Transaction::new() @ Transaction::begin(db)? run {
            query("SELECT id FROM t ORDER BY id", (), |row| row.get(0))?
        }
    };
    ids.unwrap()
}

pub const INSERT: &str = "INSERT INTO t (id) VALUES (?1)";

#[test]
fn returning_commits_and_every_other_ending_rolls_back_alone_or_nested() {
    isolated(|| {
        for is_nested in [false, true] {
            sweep(2, |plan| {
                let db = database();
                let outer = is_nested.then(|| Transaction::begin_immediate(&db).unwrap());
                db.execute(INSERT, [0]).unwrap();
                follow!(
                    plan,
                    Transaction::new(),
                    Transaction::begin(&db)?,
                    [execute(INSERT, [1])?, execute(INSERT, [2])?]
                );
                outer.map(|outer| outer.commit()).transpose().unwrap();
                assert_eq!(ids(&db), [0, 1, 2][..=if plan.returns() { plan.steps } else { 0 }]);
            });
        }
    });
}

#[test]
fn a_released_savepoint_is_undone_with_its_transaction() {
    let db = database();
    let result = coop! { raises Error;
        using Transaction::new() @ Transaction::begin(&db)? run {
            using Transaction::new() @ Transaction::begin(&db)? run {
                execute(INSERT, [1])?;
            }
            execute("nonsense", ())?
        }
    };
    assert!(result.unwrap_err().to_string().starts_with("cannot run `nonsense`: near"));
    assert_eq!(ids(&db), [0; 0]);
}

#[test]
fn a_failed_commit_is_rolled_back_and_raised() {
    let db = database();
    let result = coop! { raises Error;
        using Transaction::new() @ Transaction::begin(&db)? run {
            execute("INSERT INTO t VALUES (1, 99)", ())?
        }
    };
    let error = result.unwrap_err();
    assert_eq!(error.to_string(), "cannot commit: FOREIGN KEY constraint failed");
    assert_eq!(error.sqlite().unwrap().sqlite_error_code(), Some(ErrorCode::ConstraintViolation));
    assert_eq!(ids(&db), [0; 0]);
}

#[test]
fn a_failed_statement_can_be_caught_unless_it_ended_the_transaction() {
    for (policy, kept) in [("ABORT", &[1, 2][..]), ("ROLLBACK", &[])] {
        let db = database();
        let conflict = format!("INSERT OR {policy} INTO t (id) VALUES (1)");
        let result = coop! { raises Error;
            using Transaction::new() @ Transaction::begin(&db)? run {
                execute(INSERT, [1])?;
                try {
                    execute(&conflict, ())?;
                } with {
                    raise Error => {}
                }
                execute(INSERT, [2])?;
            }
        };
        assert_eq!(result.is_ok(), policy == "ABORT");
        assert_eq!(ids(&db), kept);
    }
}

#[test]
fn nothing_commits_inside_a_transaction_that_sqlite_has_rolled_back() {
    let db = database();
    let result = coop! { raises Error;
        using Transaction::new() @ Transaction::begin(&db)? run {
            for sql in
                ["INSERT OR ROLLBACK INTO t (id) VALUES (1), (1)", "INSERT INTO t (id) VALUES (2)"]
            {
                try {
                    using Transaction::new() @ Transaction::begin(&db)? run {
                        execute(sql, ())?;
                    }
                } with {
                    raise Error => {}
                }
            }
        }
    };
    let expected = "cannot commit: the transaction has ended before its block";
    assert_eq!(result.unwrap_err().to_string(), expected);
    assert_eq!(ids(&db), [0; 0]);
}

#[test]
#[cfg_attr(windows, ignore = "it needs cargo, or COOP_TEST_EXAMPLES")]
fn the_ledger_example_books_concurrent_entries_and_refuses_an_overdraft() {
    let (ledger, directory) = (example("ledger"), tempfile::tempdir().unwrap());
    let book = |amount: &str| {
        Command::new(&ledger).arg(directory.path()).args(["savings", amount]).output().unwrap()
    };
    std::thread::scope(|scope| {
        for _ in 0..8 {
            scope.spawn(|| assert!(book("5").status.success()));
        }
    });
    assert!(book("-41").stderr.starts_with(b"Error: savings would be overdrawn: -1\n"));
    assert_eq!(content(directory.path().join("balances.txt")), "savings 40\n");
    assert!(book("-40").status.success());
    assert_eq!(entries(&directory), ["balances.txt", "ledger.db", "ledger.lock"]);
}

#[test]
fn a_statement_that_raises_changes_nothing() {
    let db = database();
    let result = coop! { raises Error;
        using Transaction::new() @ Transaction::begin(&db)? run {
            execute(INSERT, [1])?;
            for sql in ["DELETE FROM t RETURNING id", "INSERT OR FAIL INTO t (id) VALUES (2), (1)"]
            {
                try {
                    execute(sql, ())?;
                    unreachable!()
                } with {
                    raise Error => {}
                }
            }
            let refused = |row: &coop::sqlite::rusqlite::Row<'_>| row.get::<_, String>(0);
            try {
                query("INSERT INTO t (id) VALUES (3) RETURNING id", (), refused)?;
                unreachable!()
            } with {
                raise error: Error => assert!(std::error::Error::source(&error).is_some()),
            }
        }
    };
    result.unwrap();
    assert_eq!(ids(&db), [1]);
}

#[test]
fn only_rows_that_this_statement_changed_are_counted() {
    let db = database();
    let counts = coop! { raises Error;
        using Transaction::new() @ Transaction::begin(&db)? run {
            [execute("INSERT INTO t (id) VALUES (1), (2)", ())?, execute("CREATE TABLE u (x)", ())?]
        }
    };
    assert_eq!(counts.unwrap(), [2, 0]);
}

/// Makes every statement fail, `ROLLBACK` included, while `body` runs from its call of the closure.
fn with_failing_statements(db: &Connection, body: impl FnOnce(&dyn Fn())) {
    let mut statement = db.prepare("VALUES (1), (2)").unwrap();
    let mut cursor = statement.query(()).unwrap();
    cursor.next().unwrap();
    body(&|| db.get_interrupt_handle().interrupt());
}

fn insert_and_fail_to_roll_back(db: &Connection, id: u8) {
    with_failing_statements(db, |start_failing| {
        let open = Transaction::begin(db).unwrap();
        db.execute(INSERT, [id]).unwrap();
        start_failing();
        drop(open);
        assert!(!db.is_autocommit());
    });
}

fn insert(db: &Connection, id: u8) -> Result<usize, Error> {
    coop! { raises Error;
        using Transaction::new() @ Transaction::begin(db)? run { execute(INSERT, [id])? }
    }
}

#[test]
fn the_next_block_finishes_a_rollback_that_failed() {
    let db = database();
    insert_and_fail_to_roll_back(&db, 1);
    insert(&db, 2).unwrap();
    assert_eq!(ids(&db), [2]);
}

#[test]
fn work_that_could_not_be_undone_is_not_committed_by_the_transaction_around_it() {
    let db = database();
    let outer = Transaction::begin(&db).unwrap();
    insert_and_fail_to_roll_back(&db, 1);
    assert!(insert(&db, 2).is_err() && outer.commit().is_err());

    db.execute_batch("BEGIN").unwrap();
    insert_and_fail_to_roll_back(&db, 3);
    assert!(insert(&db, 4).is_err());
    assert_eq!(ids(&db), [0; 0]);
}

#[test]
fn a_block_in_a_transaction_of_other_code_is_a_savepoint() {
    let db = database();
    db.execute_batch("BEGIN; INSERT INTO t (id) VALUES (1)").unwrap();
    assert!(insert(&db, 2).is_ok() && insert(&db, 2).is_err() && insert(&db, 3).is_ok());
    db.execute_batch("COMMIT").unwrap();
    assert_eq!(ids(&db), [1, 2, 3]);
}

#[test]
fn a_signal_stops_one_commit_and_is_still_raised() {
    isolated(|| {
        let db = database();
        let result = coop! { raises std::io::Error;
            using Interruptible @ Interruptible::catch()? run {
                deliver(SIGINT);
                assert!(
                    insert(&db, 1)
                        .unwrap_err()
                        .to_string()
                        .starts_with("cannot commit: interrupted by")
                );
                insert(&db, 2).unwrap();
            }
        };
        assert!(Interrupted::of(&result.unwrap_err()).is_some());
        assert_eq!(ids(&db), [2]);
    });
}

#[test]
fn a_signal_that_has_stopped_a_commit_is_not_reported_as_lost() {
    isolated(|| {
        let (sender, heard) = std::sync::mpsc::channel();
        coop::lost::set_hook(move |lost| sender.send(lost.to_string()).unwrap());
        for commits in [true, false] {
            let signals = Interruptible::catch().unwrap();
            deliver(SIGINT);
            assert!(!commits || insert(&database(), 1).is_err());
            drop(signals);
            assert_eq!(heard.try_iter().count(), usize::from(!commits));
        }
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_transaction_in_wal_mode_copies_no_pages_to_a_temporary_file() {
    isolated(|| {
        let directory = tempfile::tempdir().unwrap();
        let db = Connection::open(directory.path().join("db")).unwrap();
        db.execute_batch(
            "PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF; CREATE TABLE t (n, pad);
             WITH RECURSIVE r (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM r WHERE i < 500)
             INSERT INTO t SELECT 2, zeroblob(1000) FROM r",
        )
        .unwrap();
        let before = crate::support::descriptors();
        for begin in [Transaction::begin, Transaction::begin_immediate] {
            let open = begin(&db).unwrap();
            open.execute("UPDATE t SET n = n + 1", ()).unwrap();
            (1..=500).for_each(|id| {
                _ = open.execute("UPDATE t SET n = n + 1 WHERE rowid = ?1", [id]).unwrap()
            });
            assert_eq!(crate::support::descriptors(), before);
        }
    });
}

#[cfg(target_os = "linux")]
#[test]
fn a_signal_that_the_main_thread_has_not_handled_yet_stops_a_commit() {
    isolated(|| {
        crate::support::with_main_thread_held(|interrupt| {
            let (db, _signals) = (database(), coop::interrupt::Interruptible::catch().unwrap());
            let open = Transaction::begin(&db).unwrap();
            open.execute(INSERT, [1]).unwrap();
            interrupt();
            assert!(open.commit().is_err());
            assert_eq!(ids(&db), [0; 0]);
        });
    });
}
