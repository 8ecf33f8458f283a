//! Statements in transactions. Each baseline calls `prepare_cached` for each row.

use crate::{Comparison, Job};
use coop::coop;
use coop::sqlite::{self, Transaction, execute, rusqlite::Connection};
use std::io;

/// A statement that takes a row's number and a text.
struct Work {
    schema: &'static str,
    statement: &'static str,
    /// How many run in one transaction.
    batch: u64,
    is_on_disk: bool,
}

const INSERT: Work = Work {
    schema: "CREATE TABLE t (n INTEGER PRIMARY KEY, text TEXT NOT NULL)",
    statement: "INSERT INTO t VALUES (?1, ?2)",
    batch: u64::MAX,
    is_on_disk: false,
};
const SEARCH: Work = Work {
    schema: "CREATE VIRTUAL TABLE t USING fts5 (text)",
    statement: "INSERT INTO t (rowid, text) VALUES (?1, ?2)",
    ..INSERT
};
const WAL: Work = Work { is_on_disk: true, ..INSERT };
const SINGLE: Work = Work { batch: 1, ..WAL };

macro_rules! row {
    ($name:literal, $work:ident, $size:literal) => {
        Comparison {
            name: $name,
            size: $size,
            has_input: false,
            programs: [|job| run(job, &$work, ours), |job| run(job, &$work, plain)],
            target: 1.2,
        }
    };
}

pub(crate) const ALL: &[Comparison] = &[
    row!("sqlite_insert", INSERT, 100_000),
    row!("sqlite_search", SEARCH, 20_000),
    row!("sqlite_wal", WAL, 100_000),
    row!("sqlite_single", SINGLE, 5_000),
];

type Rows = std::ops::Range<i64>;

fn text(n: i64) -> &'static str {
    ["the quick brown fox", "jumps over", "the lazy dog"][n as usize % 3]
}

fn run(
    job: &Job<'_>,
    work: &Work,
    transact: fn(&mut Connection, &str, Rows) -> anyhow::Result<()>,
) -> io::Result<u64> {
    let run = || {
        let path = if work.is_on_disk { job.output } else { ":memory:".as_ref() };
        let mut db = Connection::open(path)?;
        db.execute_batch("PRAGMA journal_mode = WAL; PRAGMA synchronous = OFF")?;
        db.execute_batch(work.schema)?;
        let (size, batch) = (job.size as i64, work.batch.min(job.size) as i64);
        for start in (0..size).step_by(batch as usize) {
            transact(&mut db, work.statement, start..size.min(start + batch))?;
        }
        anyhow::Ok(db.query_row("SELECT max(rowid) FROM t", (), |row| row.get::<_, u32>(0))?.into())
    };
    run().map_err(io::Error::other)
}

fn ours(db: &mut Connection, statement: &str, rows: Rows) -> anyhow::Result<()> {
    Ok(coop! { raises sqlite::Error;
        using Transaction::new() @ Transaction::begin(db)? run {
            for n in rows {
                execute(statement, (n, text(n)))?;
            }
        }
    }?)
}

fn plain(db: &mut Connection, statement: &str, rows: Rows) -> anyhow::Result<()> {
    let transaction = db.transaction()?;
    for n in rows {
        transaction.prepare_cached(statement)?.execute((n, text(n)))?;
    }
    Ok(transaction.commit()?)
}
