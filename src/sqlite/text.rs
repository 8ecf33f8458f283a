//! What kind of statement some SQL is, by its first words.
//!
//! SQLite tells this only to an authorizer. A connection has one, which is its owner's to set.

use std::vec::Vec;

/// A statement, as far as a transaction must know.
#[derive(Debug, PartialEq)]
pub(super) enum Kind<'a> {
    /// It reads or changes rows.
    Rows,
    /// `COMMIT`, `END` or `ROLLBACK`.
    End,
    Savepoint(&'a str),
    Release(&'a str),
    RollbackTo(&'a str),
    Pragma {
        schema: Option<&'a str>,
        name: &'a str,
        value: Option<&'a str>,
    },
    /// It may change the schema.
    Other,
}

impl<'a> Kind<'a> {
    #[inline]
    pub(super) fn of(sql: &'a str) -> Self {
        let sql = from_first_word(sql);
        // No other statement starts with these letters.
        match sql
            .as_bytes()
            .first_chunk()
            .map(|start: &[u8; 4]| start.map(|byte| byte | 0x20))
            .as_ref()
        {
            Some(b"inse" | b"sele" | b"upda" | b"dele" | b"repl" | b"with" | b"valu") => Self::Rows,
            _ => Self::of_rare(sql),
        }
    }

    #[cold]
    fn of_rare(sql: &'a str) -> Self {
        let mut tokens = Tokens(sql);
        let first = tokens.next().unwrap_or("");
        let rest: Vec<_> = tokens.take_while(|&token| token != ";").take(8).collect();
        let last = rest.last().map_or("", |name| unquote(name));
        match first.to_ascii_uppercase().as_str() {
            "ROLLBACK" if rest.iter().any(|token| is_any(token, &["TO"])) => Self::RollbackTo(last),
            "ROLLBACK" | "COMMIT" | "END" => Self::End,
            "SAVEPOINT" => Self::Savepoint(last),
            "RELEASE" => Self::Release(last),
            "PRAGMA" => {
                let (schema, rest) = match rest.as_slice() {
                    [schema, ".", rest @ ..] => (Some(*schema), rest),
                    rest => (None, rest),
                };
                let value = rest.iter().skip(2).find(|&&token| token != "+");
                let name = rest.first().map_or("", |name| unquote(name));
                Self::Pragma { schema, name, value: value.map(|value| unquote(value)) }
            }
            _ => Self::Other,
        }
    }
}

pub(super) fn is_any(token: &str, words: &[&str]) -> bool {
    words.iter().any(|word| token.eq_ignore_ascii_case(word))
}

/// Whether it inserts only rows that it spells out.
pub(super) fn is_plain_insert(sql: &str) -> bool {
    let mut tokens = Tokens(from_first_word(sql));
    tokens.next().is_some_and(|first| is_any(first, &["INSERT", "REPLACE"]))
        && tokens
            .find(|token| is_any(token, &["VALUES", "SELECT", "WITH"]))
            .is_some_and(|source| is_any(source, &["VALUES"]))
}

/// Skips spaces, comments and empty statements.
#[inline]
pub(super) fn from_first_word(mut sql: &str) -> &str {
    while !sql.as_bytes().first().is_some_and(u8::is_ascii_alphabetic) {
        match skip_blanks(sql).strip_prefix(';') {
            Some(rest) => sql = rest,
            None => return skip_blanks(sql),
        }
    }
    sql
}

fn skip_blanks(mut sql: &str) -> &str {
    loop {
        sql = sql.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
        let end = match sql.as_bytes() {
            [b'-', b'-', ..] => "\n",
            [b'/', b'*', ..] => "*/",
            _ => return sql,
        };
        sql = sql[2..].split_once(end).map_or("", |(_, rest)| rest);
    }
}

fn unquote(token: &str) -> &str {
    let inside = token.strip_prefix(['"', '\'', '`', '[']);
    inside.and_then(|inside| inside.strip_suffix(['"', '\'', '`', ']'])).unwrap_or(token)
}

/// Words, quoted names and strings with their quotes, and single marks.
struct Tokens<'a>(&'a str);

impl<'a> Iterator for Tokens<'a> {
    type Item = &'a str;

    fn next(&mut self) -> Option<&'a str> {
        let is_of_word =
            |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | 0x80..);
        let starts_at_once = self.0.as_bytes().first()?.is_ascii_alphabetic();
        let sql = if starts_at_once { self.0 } else { skip_blanks(self.0) };
        let length = match *sql.as_bytes().first()? {
            b'[' => sql.find(']').map_or(sql.len(), |end| end + 1),
            quote @ (b'"' | b'\'' | b'`') => {
                // A doubled quote stands for itself, and looks like the start of another string.
                let mut length = 0;
                while sql.as_bytes().get(length) == Some(&quote) {
                    let end = sql[length + 1..].find(char::from(quote));
                    length = end.map_or(sql.len(), |end| length + end + 2);
                }
                length
            }
            _ => sql.bytes().take_while(is_of_word).count().max(1),
        };
        let token;
        (token, self.0) = sql.split_at(length);
        Some(token)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kind_is_found_behind_comments_and_quotes() {
        let pragma = |schema, name, value| Kind::Pragma { schema, name, value };
        for (sql, kind) in [
            ("insert into t values ('COMMIT')", Kind::Rows),
            ("\u{feff} ; -- insert\n/* select */;Commit/**/transaction", Kind::End),
            ("ROLLBACK; -- TO a", Kind::End),
            ("ROLLBACK TRANSACTION \"to\"", Kind::End),
            ("rollback transaction to savepoint [a b];", Kind::RollbackTo("a b")),
            ("RELEASE'it''s'", Kind::Release("it''s")),
            ("SAVEPOINT żółć", Kind::Savepoint("żółć")),
            ("PRAGMA foreign_keys", pragma(None, "foreign_keys", None)),
            (
                "PRAGMA main . \"foreign_keys\"('off')",
                pragma(Some("main"), "foreign_keys", Some("off")),
            ),
            ("PRAGMA cache_spill=+0", pragma(None, "cache_spill", Some("0"))),
            ("commitment", Kind::Other),
            ("/* never closed", Kind::Other),
            ("'", Kind::Other),
            ("", Kind::Other),
        ] {
            assert_eq!(Kind::of(sql), kind, "{sql}");
        }
    }
}
