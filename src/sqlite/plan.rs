//! Which statements need a savepoint, so that they change nothing if they fail.
//!
//! SQLite undoes most failed statements itself, and a savepoint costs more than an insert does. It
//! does not undo one that fails under `FAIL`, which the schema or a trigger may ask for too. Nor does
//! it undo the earlier rows of one for which it foresaw no failure, and so kept no journal. And it
//! does not forget a schema that a failed statement has loaded, until a savepoint is rolled back. The
//! statement's program shows all three.

use super::text::{from_first_word, is_plain_insert};
use rusqlite::{Connection, Error, ErrorCode, Statement, StatementStatus};
use std::{collections::VecDeque, format, string::String};

/// SQLite's numbers for two ways to resolve a conflict.
const ABORT: i64 = 2;
const FAIL: i64 = 3;
/// From this version at the latest, a call of a function makes SQLite keep a journal.
const JOURNALS_CALLS: i32 = 3_046_000;

/// How many statements a transaction remembers. rusqlite caches half as many.
const REMEMBERED: usize = 32;
/// A statement that takes fewer steps than this changes only a few pages.
const SMALL: i32 = 1000;

/// What SQLite keeps of a statement that fails.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Keeps {
    Nothing,
    /// Its earlier rows, but no way is known for it to fail once it has begun.
    Unforeseen,
    /// After a conflict, the rows that it counts as changed.
    Counted,
    Anything,
}

impl Keeps {
    /// Reads the program of `sql`. One that is not understood is taken to keep anything.
    pub(super) fn of(connection: &Connection, sql: &str) -> Self {
        Program::read(connection, sql).map_or(Self::Anything, |program| program.keeps())
    }

    pub(super) fn needs_savepoint(self) -> bool {
        matches!(self, Self::Counted | Self::Anything)
    }

    /// Whether changes may be left after `error`.
    pub(super) fn has_kept(self, error: &Error, has_counted: bool) -> bool {
        use ErrorCode::{ConstraintViolation, DatabaseBusy, DatabaseLocked, ReadOnly};
        match (self, error.sqlite_error_code()) {
            (Self::Anything, _) => true,
            (Self::Nothing, _) | (_, None | Some(DatabaseBusy | DatabaseLocked | ReadOnly)) => {
                false
            }
            (Self::Counted, Some(ConstraintViolation)) => has_counted,
            _ => true,
        }
    }
}

/// What was found among a statement's instructions, and those of its triggers.
#[derive(Default)]
struct Program {
    is_understood: bool,
    has_fail: bool,
    has_trigger: bool,
    has_loop: bool,
    has_write: bool,
    /// It has an instruction for whose failure SQLite keeps a journal.
    has_journal: bool,
    /// It has another that can fail.
    has_check: bool,
    has_check_after_write: bool,
    /// It loads the schema that it has changed.
    has_load: bool,
    has_check_after_load: bool,
}

impl Program {
    fn read(connection: &Connection, sql: &str) -> rusqlite::Result<Self> {
        let mut explain = connection.prepare(&format!("EXPLAIN {}", from_first_word(sql)))?;
        let (mut rows, mut program) = (explain.raw_query(), Self::default());
        while let Some(row) = rows.next()? {
            // The columns are the address, the name, and the five operands.
            let operand = |number: usize| row.get::<_, i64>(number + 1);
            match row.get_ref(1)?.as_str()? {
                "Transaction" => program.is_understood = true,
                "Halt" | "HaltIfNull" if operand(1)? != 0 => program.note_conflict(operand(2)?),
                "VUpdate" => {
                    program.has_journal = true;
                    program.note_conflict(operand(5)?);
                }
                "FkCounter" => program.has_journal |= (operand(1)?, operand(2)?) == (0, 1),
                "MustBeInt" if operand(2)? != 0 => {}
                name => program.note(name),
            }
        }
        Ok(program)
    }

    fn note_conflict(&mut self, resolution: i64) {
        self.has_journal |= resolution == ABORT;
        self.has_fail |= resolution == FAIL;
    }

    fn note(&mut self, instruction: &str) {
        self.has_check_after_load |= self.has_load
            && matches!(instruction, "Function" | "PureFunc" | "SqlExec" | "VCreate" | "Next");
        self.has_load |= instruction == "ParseSchema";
        match instruction {
            "Function" | "PureFunc" if rusqlite::version_number() >= JOURNALS_CALLS => {
                self.has_journal = true;
            }
            "ParseSchema" | "Destroy" | "VCreate" | "VDestroy" | "VRename" => {
                self.has_journal = true
            }
            "Program" => (self.has_trigger, self.has_loop) = (true, true),
            "Next" | "Prev" | "SorterNext" | "VNext" | "Yield" | "RowSetRead" => {
                self.has_loop = true
            }
            "Insert" | "IdxInsert" | "Delete" | "IdxDelete" => self.has_write = true,
            "MustBeInt" | "TypeCheck" | "VFilter" | "AggStep" | "Function" | "PureFunc" => {
                self.has_check = true;
                self.has_check_after_write |= self.has_write;
            }
            _ => {}
        }
    }

    fn keeps(&self) -> Keeps {
        let can_fail_late = self.has_check_after_write || self.has_check && self.has_loop;
        if !self.is_understood
            || self.has_check_after_load
            || can_fail_late && !self.has_journal
            || self.has_fail && self.has_trigger
        {
            Keeps::Anything
        } else if self.has_fail {
            Keeps::Counted
        } else if self.has_loop && !self.has_journal {
            Keeps::Unforeseen
        } else {
            Keeps::Nothing
        }
    }
}

/// How often SQLite has compiled a statement again, as it does after a change of the schema.
pub(super) fn version(statement: &Statement<'_>) -> i32 {
    statement.get_status(StatementStatus::RePrepare)
}

#[derive(Debug)]
struct Plan {
    sql: String,
    version: i32,
    /// `None` until it has been studied.
    keeps: Option<Keeps>,
}

/// What one transaction knows of its statements, the newest first.
#[derive(Debug, Default)]
pub(super) struct Plans(VecDeque<Plan>);

impl Plans {
    /// What the statement that is about to run keeps. The first run of a small one is not worth a
    /// study, which costs more than a savepoint does.
    #[inline]
    pub(super) fn before_run(
        &mut self,
        connection: &Connection,
        statement: &Statement<'_>,
        sql: &str,
    ) -> Option<Keeps> {
        let (version, runs) = (version(statement), statement.get_status(StatementStatus::Run));
        // One that has never run has just been compiled, perhaps for another schema.
        if let Some(plan) = self.0.iter_mut().find(|plan| plan.sql == sql)
            && plan.version == version
            && runs != 0
        {
            return Some(*plan.keeps.get_or_insert_with(|| Keeps::of(connection, sql)));
        }
        let steps = statement.get_status(StatementStatus::VmStep).checked_div(runs);
        let is_small = steps.map_or_else(|| is_plain_insert(sql), |steps| steps < SMALL);
        let keeps = (!is_small).then(|| Keeps::of(connection, sql));
        self.remember(sql, version, keeps);
        keeps
    }

    #[cold]
    pub(super) fn remember(&mut self, sql: &str, version: i32, keeps: Option<Keeps>) {
        self.0.retain(|plan| plan.sql != sql);
        self.0.truncate(REMEMBERED - 1);
        self.0.push_front(Plan { sql: sql.into(), version, keeps });
    }

    pub(super) fn clear(&mut self) {
        self.0.clear();
    }
}
