//! A file as it was saved.

use crate::calls;
use crate::tokens::{Tokens, comments, shebang};

const BYTE_ORDER_MARK: &str = "\u{feff}";

pub struct Source {
    pub saved: String,
    /// As the compiler reads it: with no byte-order mark, and LF for CRLF.
    pub text: String,
}

impl Source {
    pub fn new(saved: String) -> Self {
        let text = saved.strip_prefix(BYTE_ORDER_MARK).unwrap_or(&saved).replace("\r\n", "\n");
        Self { saved, text }
    }

    /// A new text, saved as this was. Unless `crlf` says otherwise, its lines end as the first did.
    pub fn save(&self, text: &str, crlf: Option<bool>) -> String {
        if crlf.is_none() && text == self.text {
            return self.saved.clone();
        }
        let had_crlf = self.saved.split_once('\n').is_some_and(|(line, _)| line.ends_with('\r'));
        let mark = if self.saved.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK } else { "" };
        mark.to_owned() + &text.replace('\n', if crlf.unwrap_or(had_crlf) { "\r\n" } else { "\n" })
    }
}

/// Splits a file after what may only stand at its top: a shebang, and inner attributes and docs.
pub fn split_head(text: &str) -> (&str, &str) {
    let tokens = Tokens::new(text);
    let mut next = 0;
    while tokens.get(next) == "#" && tokens.get(next + 1) == "!" {
        next = tokens.after(next + 2);
    }
    let mut end = next.checked_sub(1).map_or(shebang(text).len(), |last| tokens.end(last));
    let mut done = end;
    for (space, comment) in comments(&text[end..tokens.start(next)]) {
        done += space.len() + comment.len();
        if comment.starts_with("//!") || comment.starts_with("/*!") {
            end = done;
        }
    }
    text.split_at(end)
}

/// The attributes at the top of a file that tell rustfmt what to skip in all of its modules.
pub fn crate_skips(text: &str) -> String {
    if !text.contains("rustfmt") {
        return String::new();
    }
    let tokens = Tokens::new(split_head(text).0);
    let (mut skips, mut start) = (String::new(), 0);
    while start < tokens.len() {
        let end = tokens.after(start + 2);
        if tokens.texts(start + 3..start + 7).eq(["rustfmt", "::", "skip", "::"]) {
            skips.extend([&text[tokens.start(start)..tokens.end(end - 1)], "\n"]);
        }
        start = end;
    }
    skips
}

/// The macros that some inner attributes skip.
pub fn skipped_macros(attributes: &str) -> impl Iterator<Item = String> {
    let tokens = Tokens::new(attributes);
    calls::skipped_by(&tokens, 0..tokens.len()).into_iter().map(str::to_owned)
}
