//! Settings that SQLite ignores inside a transaction, without an error.

use super::{error::Cause, text::is_any};
use rusqlite::Connection;
use std::{format, string::String};

/// These take effect only outside a transaction.
const SWITCHES: [&str; 4] = ["foreign_keys", "fullfsync", "checkpoint_fullfsync", "cache_spill"];
const JOURNAL_MODES: [&str; 6] = ["delete", "persist", "off", "truncate", "memory", "wal"];

/// Refuses to turn a switch. To leave it as it is does no harm.
pub(super) fn before(connection: &Connection, name: &str, value: &str) -> Result<(), Cause> {
    if !is_any(name, &SWITCHES) {
        return Ok(());
    }
    let digits = value.split(|c: char| !c.is_ascii_digit()).next().unwrap_or("");
    let is_size_in_kib = is_any(name, &["cache_spill"]) && value.starts_with('-');
    let wanted = is_any(value, &["on", "yes", "true"])
        || digits.bytes().any(|digit| digit != b'0')
        || is_size_in_kib;
    let is_on: bool = connection.query_row(&format!("PRAGMA {name}"), (), |row| row.get(0))?;
    if is_on == wanted { Ok(()) } else { Err(Cause::Ignored) }
}

/// Finds a change that has done nothing, as some do once the transaction has the write lock.
pub(super) fn after(
    connection: &Connection,
    schema: Option<&str>,
    name: &str,
    value: &str,
) -> Result<(), Cause> {
    let question = |name| format!("PRAGMA {}.{name}", schema.unwrap_or("main"));
    let number = |name| connection.query_row(&question(name), (), |row| row.get::<_, i64>(0));
    let is_ignored = if is_any(name, &["journal_mode"]) && is_any(value, &JOURNAL_MODES) {
        // A database in memory ignores one at any time.
        let is_in_memory = schema.is_none() && connection.path().is_none_or(str::is_empty);
        let mode: String = connection.query_row(&question(name), (), |row| row.get(0))?;
        !is_in_memory && !is_any(value, &[&mode])
    } else if let Some(wanted) = layout(name, value) {
        // One that has tables keeps its layout until `VACUUM`, in a transaction or not.
        number(name)? != wanted && number("page_count")? <= 1
    } else {
        false
    };
    if is_ignored { Err(Cause::Ignored) } else { Ok(()) }
}

/// The number that a valid setting of the file's layout asks for.
fn layout(name: &str, value: &str) -> Option<i64> {
    if is_any(name, &["page_size"]) {
        value.parse().ok().filter(|size| (9..=16).any(|power| *size == 1 << power))
    } else if is_any(name, &["auto_vacuum"]) {
        let modes = [["none", "0"], ["full", "1"], ["incremental", "2"]];
        (0..).zip(modes).find(|(_, names)| is_any(value, names)).map(|(number, _)| number)
    } else {
        None
    }
}
