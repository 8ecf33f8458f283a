//! What depends on the versions of rusqlite and of SQLite, with no other crate but tempfile. So
//! `.ci/oldest` can run it on the oldest rusqlite and the system's SQLite too.

mod statements;

use coop::sqlite::{Transaction, rusqlite::Connection};

const INSERT: &str = "INSERT INTO t (id) VALUES (?1)";

fn with_schema(schema: &str) -> Connection {
    let db = Connection::open_in_memory().unwrap();
    db.execute_batch(schema).unwrap();
    db
}

fn database() -> Connection {
    with_schema("CREATE TABLE t (id INTEGER PRIMARY KEY)")
}

/// The rows, which must be committed.
fn ids(db: &Connection) -> Vec<u8> {
    assert!(db.is_autocommit());
    let open = Transaction::begin(db).unwrap();
    open.query("SELECT id FROM t ORDER BY id", (), |row| row.get(0)).unwrap()
}
