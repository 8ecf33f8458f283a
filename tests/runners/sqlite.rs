use crate::support::{content, entries, example, isolated};
use crate::sweep::sweep;
use coop::coop;
use coop::sqlite::rusqlite::{Connection, ErrorCode};
use coop::sqlite::{Error, Transaction, execute, query};
use std::process::Command;

fn database() -> Connection {
    let db = Connection::open_in_memory().unwrap();
    db.execute_batch(
        "PRAGMA foreign_keys = ON;
         CREATE TABLE t (id INTEGER PRIMARY KEY, parent REFERENCES t DEFERRABLE INITIALLY DEFERRED)",
    )
    .unwrap();
    db
}

/// The rows, which must be committed.
fn ids(db: &Connection) -> Vec<u8> {
    assert!(db.is_autocommit());
    let ids = coop! { raises Error;
        using Transaction::new() @ Transaction::begin(db)? run {
            query("SELECT id FROM t ORDER BY id", (), |row| row.get(0))?
        }
    };
    ids.unwrap()
}

const INSERT: &str = "INSERT INTO t (id) VALUES (?1)";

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
            using Transaction::new() @ Transaction::begin(&db)? run { execute(INSERT, [1])?; }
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
                try { execute(&conflict, ())?; } with { raise Error => {} }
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
            for sql in ["INSERT OR ROLLBACK INTO t (id) VALUES (1), (1)", "INSERT INTO t (id) VALUES (2)"] {
                try {
                    using Transaction::new() @ Transaction::begin(&db)? run { execute(sql, ())?; }
                } with { raise Error => {} }
            }
        }
    };
    let expected = "cannot commit: the transaction has ended before its block";
    assert_eq!(result.unwrap_err().to_string(), expected);
    assert_eq!(ids(&db), [0; 0]);
}

#[test]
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
