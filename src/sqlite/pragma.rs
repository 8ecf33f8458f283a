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
    let wanted = is_any(value, &["on", "yes", "true"]) || digits.bytes().any(|digit| digit != b'0');
    let is_on: bool = connection.query_row(&format!("PRAGMA {name}"), (), |row| row.get(0))?;
    if is_on == wanted { Ok(()) } else { Err(Cause::Ignored) }
}

/// Finds a change of the journal's mode that has done nothing, as happens after the first write. A
/// database in memory ignores one at any time.
pub(super) fn after(
    connection: &Connection,
    schema: Option<&str>,
    name: &str,
    value: &str,
) -> Result<(), Cause> {
    let is_in_memory = schema.is_none() && connection.path().is_none_or(str::is_empty);
    if !is_any(name, &["journal_mode"]) || !is_any(value, &JOURNAL_MODES) || is_in_memory {
        return Ok(());
    }
    let question = format!("PRAGMA {}.journal_mode", schema.unwrap_or("main"));
    let mode: String = connection.query_row(&question, (), |row| row.get(0))?;
    if is_any(value, &[&mode]) { Ok(()) } else { Err(Cause::Ignored) }
}
