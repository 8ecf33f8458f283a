//! A statement that fails changes nothing, with a savepoint or without, and harms nothing else.

use crate::{INSERT, database, ids, with_schema};
use coop::sqlite::rusqlite::{Connection, ErrorCode, types::Value};
use coop::sqlite::{Open, Transaction};
use std::{panic, time::Duration};

fn dump(open: &Open<'_>) -> Vec<Value> {
    open.query("SELECT n FROM t UNION ALL SELECT n FROM log", (), |row| row.get(0)).unwrap()
}

/// Each statement first writes `?1`, and then fails if `?2` is the bad value.
const LATE_FAILURES: [(&str, &str, &str); 14] = [
    ("t (n UNIQUE)", "INSERT INTO t VALUES (?1), (?2)", "0"),
    ("t (n UNIQUE)", "INSERT OR FAIL INTO t VALUES (?1), (?2)", "0"),
    ("t (n UNIQUE ON CONFLICT FAIL)", "INSERT INTO t VALUES (?1), (?2)", "0"),
    ("t (n NOT NULL ON CONFLICT FAIL)", "INSERT INTO t VALUES (?1), (nullif(?2, 0))", "0"),
    (
        "t (n CHECK (n <> 'bad'))",
        "/* */ insert or fail into t select ?1 union all select ?2",
        "bad",
    ),
    (
        "t (n UNIQUE)",
        "WITH r (n) AS (VALUES (?1), (?2)) INSERT OR FAIL INTO t SELECT n FROM r",
        "0",
    ),
    ("t (n INTEGER PRIMARY KEY)", "INSERT OR IGNORE INTO t VALUES (?1), (?2)", "bad"),
    ("t (n INTEGER PRIMARY KEY)", "REPLACE INTO t VALUES (?1), (?2)", "bad"),
    ("t (n INT) STRICT", "INSERT INTO t VALUES (?1), (?2)", "bad"),
    ("t (n)", "INSERT INTO t VALUES (?1), (json(?2))", "bad"),
    (
        "t (n)",
        "INSERT INTO t SELECT atom FROM (SELECT ?1 x UNION ALL SELECT ?2), json_each(x)",
        "bad",
    ),
    (
        "t (n); CREATE TRIGGER g AFTER INSERT ON t WHEN new.n = 'bad' \
         BEGIN INSERT INTO log VALUES (1); SELECT raise(FAIL, 'no'); END",
        "INSERT INTO t VALUES (coalesce(?2, ?1))",
        "bad",
    ),
    (
        "t (n); CREATE TEMP TRIGGER g BEFORE UPDATE ON t WHEN new.n = 'bad' \
         BEGIN INSERT OR FAIL INTO log VALUES (1), (NULL); END",
        "UPDATE t SET n = coalesce(?2, ?1) WHERE rowid = 1",
        "bad",
    ),
    ("t (n UNIQUE)", "INSERT INTO t VALUES (?1), (?2) RETURNING n", "0"),
];

#[test]
fn whenever_a_statement_fails_it_has_changed_nothing_and_the_transaction_goes_on() {
    for (table, sql, bad) in LATE_FAILURES {
        let bad = bad.parse().map_or(Value::Text(bad.into()), Value::Integer);
        let db = with_schema(&format!("CREATE TABLE log (n NOT NULL); CREATE TABLE {table}"));
        db.execute("INSERT INTO t VALUES (0)", ()).unwrap();
        let mut numbers = 1..;
        // The first run of a statement differs from later ones, and so does a later transaction.
        for successes in [0, 1, 3, 0] {
            let open = Transaction::begin(&db).unwrap();
            for _ in 0..successes {
                open.query(sql, [numbers.next(), numbers.next()], |_| Ok(())).unwrap();
            }
            let before = dump(&open);
            for _ in 0..2 {
                let error = open.query(sql, (numbers.next(), &bad), |_| Ok(())).unwrap_err();
                assert!(error.sqlite().unwrap().sqlite_error_code().is_some(), "{error}");
                assert_eq!(dump(&open), before, "{sql}");
            }
            open.commit().unwrap();
        }
    }
}

#[test]
fn a_fail_that_the_schema_gains_is_never_committed_in_part() {
    let trigger =
        "CREATE TRIGGER g AFTER INSERT ON t WHEN new.id = 9 BEGIN SELECT raise(FAIL, 'no'); END";
    for way in ["in the block", "in an earlier block", "on the connection"] {
        let db = database();
        let mut open = Transaction::begin(&db).unwrap();
        (1..=3).for_each(|id| _ = open.execute(INSERT, [id]).unwrap());
        match way {
            "in the block" => _ = open.execute(trigger, ()).unwrap(),
            "on the connection" => db.execute_batch(trigger).unwrap(),
            _ => {
                open.commit().unwrap();
                db.execute_batch(trigger).unwrap();
                open = Transaction::begin(&db).unwrap();
            }
        }
        assert!(open.execute(INSERT, [9]).is_err());
        let is_committed = open.commit().is_ok();
        assert_eq!(is_committed, way != "on the connection");
        assert_eq!(ids(&db), [1, 2, 3][..if is_committed { 3 } else { 0 }]);
    }
}

#[test]
fn a_failed_change_of_the_schema_can_be_repeated_and_corrected() {
    for (bad, good) in [
        ("ALTER TABLE t ADD COLUMN z CHECK (n < 2)", "ALTER TABLE t ADD COLUMN z"),
        ("ALTER TABLE t DROP COLUMN m", "ALTER TABLE t RENAME COLUMN m TO k"),
        ("CREATE VIRTUAL TABLE f USING no_such_module (n)", "CREATE TABLE f (n)"),
        ("CREATE UNIQUE INDEX i ON t (n)", "CREATE INDEX i ON t (n)"),
    ] {
        for failures in 1..=3 {
            let db = with_schema(
                "CREATE TABLE t (n, m); CREATE VIEW v AS SELECT m FROM t;
                 INSERT INTO t (n) VALUES (5), (5)",
            );
            let open = Transaction::begin(&db).unwrap();
            (0..failures).for_each(|_| _ = open.execute(bad, ()).unwrap_err());
            open.execute(good, ()).unwrap();
            open.commit().unwrap();
        }
    }
}

#[test]
fn rows_that_a_mapper_refuses_or_panics_at_are_undone() {
    let (db, sql) = (database(), "INSERT INTO t (id) VALUES (?1) RETURNING id");
    let open = Transaction::begin(&db).unwrap();
    for id in 1..=3 {
        assert!(open.query(sql, [id], |row| row.get::<_, String>(0)).is_err());
        let panics = || open.query::<(), _, _>(sql, [id], |_| panic::resume_unwind(Box::new(())));
        assert!(panic::catch_unwind(panic::AssertUnwindSafe(panics)).is_err());
    }
    open.commit().unwrap();
    assert_eq!(ids(&db), [0; 0]);
}

#[test]
fn a_failed_statement_leaves_other_cursors_alone() {
    for insert in ["INSERT INTO new VALUES (?1)", "INSERT OR FAIL INTO new VALUES (?1)"] {
        let db = with_schema("CREATE TABLE old (n); INSERT INTO old VALUES (1), (1), (1), (2)");
        let (open, mut select) =
            (Transaction::begin(&db).unwrap(), db.prepare("SELECT n FROM old").unwrap());
        open.execute("CREATE TABLE new (n UNIQUE)", ()).unwrap();
        open.execute("INSERT INTO new SELECT 1", ()).unwrap();
        let rows = select.query_map((), |row| row.get::<_, i32>(0)).unwrap();
        let inserted: Vec<_> = rows.map(|n| open.execute(insert, [n.unwrap()]).is_ok()).collect();
        assert_eq!(inserted, [false, false, false, true]);
    }
}

#[test]
fn no_statement_ends_the_transaction() {
    let db = database();
    let open = Transaction::begin(&db).unwrap();
    open.execute(INSERT, [1]).unwrap();
    for sql in ["COMMIT", "; /* now */ end transaction", "ROLLBACK", "RELEASE \"COOP_root\""] {
        let error = open.query(sql, (), |_| Ok(())).unwrap_err();
        assert!(error.to_string().contains("the block commits when it returns"), "{error}");
    }
    assert!(open.execute("BEGIN", ()).is_err() && !db.is_autocommit());
    open.execute(INSERT, [2]).unwrap();
    drop(open);
    assert_eq!(ids(&db), [0; 0]);
}

#[test]
fn a_block_may_use_its_own_savepoints_but_not_those_around_it() {
    let db = database();
    db.execute_batch("SAVEPOINT outside").unwrap();
    let open = Transaction::begin(&db).unwrap();
    let run = |sql| open.execute(sql, ()).is_ok();
    assert!(run("SAVEPOINT a") && run("INSERT INTO t (id) VALUES (1)") && run("ROLLBACK TO [A]"));
    assert!(run("INSERT INTO t (id) VALUES (2)") && run("RELEASE a") && !run("RELEASE a"));
    assert!(!run("RELEASE outside") && !run("ROLLBACK TO outside"));
    open.commit().unwrap();
    db.execute_batch("RELEASE outside").unwrap();
    assert_eq!(ids(&db), [2]);
}

#[test]
fn a_pragma_is_refused_only_if_the_transaction_would_ignore_it() {
    let directory = tempfile::tempdir().unwrap();
    let db = Connection::open(directory.path().join("db")).unwrap();
    db.execute_batch("PRAGMA foreign_keys = ON").unwrap();
    let open = Transaction::begin(&db).unwrap();
    open.execute("CREATE TABLE t (n)", ()).unwrap();
    for (pragma, is_refused) in [
        ("foreign_keys = OFF", true),
        ("main.Foreign_Keys('no')", true),
        ("foreign_keys = 0", true),
        ("fullfsync = 1", true),
        ("journal_mode = MEMORY", true),
        ("foreign_keys = true", false),
        ("foreign_keys", false),
        ("journal_mode = delete", false),
        ("defer_foreign_keys = ON", false),
        ("user_version = 3", false),
        ("cache_spill = -500", false),
        ("page_size = 8192", false),
    ] {
        let refusal = open.query(&format!("PRAGMA {pragma}"), (), |_| Ok(())).err();
        let says_why = refusal.map(|error| error.to_string().contains("inside a transaction"));
        assert_eq!(says_why, is_refused.then_some(true), "{pragma}");
    }
    open.commit().unwrap();
}

#[test]
fn a_new_databases_layout_is_set_or_refused() {
    for (name, value, number) in [("page_size", "8192", 8192), ("auto_vacuum", "FULL", 1)] {
        for is_immediate in [false, true] {
            let directory = tempfile::tempdir().unwrap();
            let db = Connection::open(directory.path().join("db")).unwrap();
            let begin =
                if is_immediate { Transaction::begin_immediate } else { Transaction::begin };
            let open = begin(&db).unwrap();
            let is_accepted = open.execute(&format!("PRAGMA {name} = {value}"), ()).is_ok();
            open.execute("CREATE TABLE t (n)", ()).unwrap();
            open.commit().unwrap();
            let found: i64 = db.pragma_query_value(None, name, |row| row.get(0)).unwrap();
            assert_eq!([is_accepted, found == number], [!is_immediate; 2], "{name}");
        }
    }
}

#[test]
fn an_immediate_transaction_takes_the_write_lock_or_does_not_begin() {
    for mode in ["DELETE", "WAL"] {
        let directory = tempfile::tempdir().unwrap();
        let [one, two] = [(); 2].map(|()| Connection::open(directory.path().join("db")).unwrap());
        one.execute_batch(&format!("PRAGMA journal_mode = {mode}; CREATE TABLE t (n)")).unwrap();
        two.busy_timeout(Duration::ZERO).unwrap();
        let open = Transaction::begin_immediate(&one).unwrap();
        let error = Transaction::begin_immediate(&two).unwrap_err();
        assert_eq!(error.sqlite().unwrap().sqlite_error_code(), Some(ErrorCode::DatabaseBusy));
        assert!(two.is_autocommit());
        open.commit().unwrap();
        let _deferred = Transaction::begin(&one).unwrap();
        Transaction::begin_immediate(&two).unwrap().commit().unwrap();
    }
}
