//! `ledger DIRECTORY ACCOUNT AMOUNT` books an amount in a database, and rewrites a report of every
//! balance. One block pairs a lock, an atomic file and a transaction.
//!
//! ```text
//! cargo run --example ledger --features sqlite . savings 20
//! ```

use anyhow::{Context as _, anyhow, bail};
use coop::coop;
use coop::fs::{AtomicFile, FileLock};
use coop::io::{Write, write};
use coop::sqlite::{Sql, Transaction, execute, query, rusqlite::Connection};
use std::{env, ffi::OsStr, path::Path};

coop! {
    user fn book(account: &str, amount: i64) uses Sql, Write raises anyhow::Error {
        execute("CREATE TABLE IF NOT EXISTS entries (account TEXT, amount INTEGER)", ())?;
        execute("INSERT INTO entries VALUES (?1, ?2)", (account, amount))?;
        let balances: Vec<(String, i64)> = query(
            "SELECT account, sum(amount) FROM entries GROUP BY account ORDER BY account",
            (),
            |row| row.try_into(),
        )?;
        for (account, balance) in balances {
            if balance < 0 {
                raise anyhow!("{account} would be overdrawn: {balance}")
            }
            write(format!("{account} {balance}\n").as_bytes())?;
        }
    }
}

fn text(argument: &OsStr) -> anyhow::Result<&str> {
    argument.to_str().with_context(|| format!("{argument:?} is not UTF-8"))
}

fn main() -> anyhow::Result<()> {
    let arguments: Vec<_> = env::args_os().skip(1).collect();
    let [directory, account, amount] = arguments.as_slice() else {
        bail!("usage: ledger DIRECTORY ACCOUNT AMOUNT");
    };
    let (directory, account) = (Path::new(directory), text(account)?);
    let amount = text(amount)?.parse().with_context(|| format!("{amount:?} is not an amount"))?;
    let db = Connection::open(directory.join("ledger.db"))?;

    // Runners are finalised right to left. If the commit fails, the report is discarded, so it is
    // never ahead of the database. A crash between the two leaves it behind, until the next run.
    coop! { raises anyhow::Error;
        using (FileLock, AtomicFile, Transaction::new())
            @ (
                FileLock::exclusive(directory.join("ledger.lock"))?,
                AtomicFile::replace(directory.join("balances.txt"))?,
                Transaction::begin_immediate(&db)?,
            )
        run {
            book(account, amount)?
        }
    }
}
