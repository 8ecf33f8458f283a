//! One statement, run wholly or not at all.

use super::error::{Cause, Error};
use super::level::Level;
use super::open::{OURS, Open, control, undo};
use super::plan::{Keeps, version};
use super::pragma;
use super::text::Kind;
use rusqlite::{Params, Row, Statement};
use std::{format, vec::Vec};

impl Open<'_> {
    /// Runs one statement, and returns the number of rows that it has changed.
    ///
    /// # Errors
    ///
    /// Fails if the statement fails or [is refused](super::Transaction#statements). It has then
    /// changed nothing, and the transaction goes on. But if SQLite has rolled the whole transaction
    /// back, every later statement fails, and so does the commit.
    pub fn execute<P: Params>(&self, sql: &str, params: P) -> Result<usize, Error> {
        let before = self.connection.total_changes();
        let changed = self.run(sql, |statement| statement.execute(params))?;
        // After any other kind of statement, SQLite still has the count of an earlier one.
        Ok(if self.connection.total_changes() == before { 0 } else { changed })
    }

    /// Runs one statement, and returns what `map` makes of each row.
    ///
    /// # Errors
    ///
    /// Fails as [`execute`](Self::execute) does, or with the first error of `map`.
    pub fn query<T, P: Params, F: FnMut(&Row<'_>) -> rusqlite::Result<T>>(
        &self,
        sql: &str,
        params: P,
        map: F,
    ) -> Result<Vec<T>, Error> {
        self.run(sql, |statement| statement.query_map(params, map)?.collect())
    }

    fn run<T>(
        &self,
        sql: &str,
        run: impl FnOnce(&mut Statement<'_>) -> rusqlite::Result<T>,
    ) -> Result<T, Error> {
        let result = self.admit(sql).and_then(|kind| {
            let mut statement = self.connection.prepare_cached(sql)?;
            let value = if statement.readonly() {
                run(&mut statement)?
            } else {
                self.change(&mut statement, sql, &kind, run)?
            };
            self.ensure_sound()?;
            if !matches!(kind, Kind::Rows) {
                self.note(&kind)?;
            }
            Ok(value)
        });
        result.map_err(|cause| Error::new(self.connection, &format!("run `{sql}`"), cause))
    }

    /// It comes before the statement is compiled, which is when a pragma acts.
    fn admit<'s>(&self, sql: &'s str) -> Result<Kind<'s>, Cause> {
        self.ensure_sound()?;
        if self.level.any_inner(Level::is_away) {
            // It would land in that block's savepoint, and share its fate.
            return Err(Cause::Overlap);
        }
        let kind = Kind::of(sql);
        match kind {
            Kind::End => return Err(Cause::Ending),
            Kind::Savepoint(name) | Kind::Release(name) | Kind::RollbackTo(name)
                if name.get(..OURS.len()).is_some_and(|start| start.eq_ignore_ascii_case(OURS)) =>
            {
                return Err(Cause::Ending);
            }
            // It may be outside this block's own savepoint, and would take that with it.
            Kind::Release(name) | Kind::RollbackTo(name)
                if self.is_nested() && self.own_savepoint(name).is_none() =>
            {
                return Err(Cause::ForeignSavepoint);
            }
            Kind::Pragma { name, value: Some(value), .. } => {
                pragma::before(self.connection, name, value)?;
            }
            _ => {}
        }
        Ok(kind)
    }

    fn own_savepoint(&self, name: &str) -> Option<usize> {
        self.level.savepoints.borrow().iter().rposition(|own| own.eq_ignore_ascii_case(name))
    }

    /// Follows a statement that has succeeded.
    #[cold]
    fn note(&self, kind: &Kind<'_>) -> Result<(), Cause> {
        let keep_savepoints = |name, itself| {
            let length = self.own_savepoint(name).map_or(0, |index| index + itself);
            self.level.savepoints.borrow_mut().truncate(length);
        };
        match *kind {
            Kind::Savepoint(name) => self.level.savepoints.borrow_mut().push(name.into()),
            Kind::Release(name) => keep_savepoints(name, 0),
            Kind::RollbackTo(name) => {
                keep_savepoints(name, 1);
                self.level.forget_plans();
            }
            Kind::Pragma { schema, name, value: Some(value) } => {
                self.level.forget_plans();
                pragma::after(self.connection, schema, name, value)?;
            }
            _ => self.level.forget_plans(),
        }
        Ok(())
    }

    fn change<T>(
        &self,
        statement: &mut Statement<'_>,
        sql: &str,
        kind: &Kind<'_>,
        run: impl FnOnce(&mut Statement<'_>) -> rusqlite::Result<T>,
    ) -> rusqlite::Result<T> {
        let Self { connection, level, .. } = self;
        let keeps = match kind {
            Kind::Pragma { .. } => Some(Keeps::Anything),
            _ => level.plans.borrow_mut().before_run(connection, statement, sql),
        };
        // SQLite has made all the changes of a `RETURNING` by the time that a row is refused.
        let gives_rows = statement.column_count() > 0;
        let needs_savepoint = gives_rows || keeps.is_none_or(Keeps::needs_savepoint);
        let guard = needs_savepoint.then(|| Guard::begin(self)).transpose()?;
        let (planned_for, before) = (version(statement), connection.total_changes());

        let error = match run(statement) {
            Ok(value) => return guard.map_or(Ok(()), Guard::release).map(|()| value),
            Err(error) => error,
        };
        let is_current = version(statement) == planned_for || matches!(kind, Kind::Pragma { .. });
        let keeps = keeps.filter(|_| is_current).unwrap_or_else(|| {
            let keeps = Keeps::of(connection, sql);
            level.plans.borrow_mut().remember(sql, version(statement), Some(keeps));
            keeps
        });
        let has_counted = connection.total_changes() != before;
        match (guard, keeps.has_kept(&error, has_counted) || gives_rows && has_counted) {
            (Some(guard), true) => drop(guard),
            // To roll back for nothing could abort the connection's other cursors.
            (Some(guard), false) => drop(guard.release()),
            (None, true) => level.spoil_all(),
            (None, false) => {}
        }
        Err(error)
    }
}

/// The savepoint of one statement. Dropping it undoes the statement.
struct Guard<'a, 'c>(&'a Open<'c>);

impl<'a, 'c> Guard<'a, 'c> {
    fn begin(open: &'a Open<'c>) -> rusqlite::Result<Self> {
        control(open.connection, "SAVEPOINT coop_statement")?;
        Ok(Self(open))
    }

    fn release(self) -> rusqlite::Result<()> {
        control(self.0.connection, "RELEASE coop_statement")?;
        core::mem::forget(self);
        Ok(())
    }
}

impl Drop for Guard<'_, '_> {
    fn drop(&mut self) {
        if undo(self.0.connection, "coop_statement").is_err() {
            self.0.level.spoil_all();
        }
    }
}
