//! Formats the macro calls in files that rustfmt has accepted.
//!
//! rustfmt lays out each file with stand-ins in it, and the real tokens are put back. Then rustfmt
//! sees the result as `cargo fmt` would, and has the last word on what surrounds each call.
//!
//! Starting rustfmt costs as much as formatting a thousand lines, so each step takes all the files
//! at once, as one text.

use crate::calls::{self, Call};
use crate::literals::Marks;
use crate::restore::restore;
use crate::rustfmt::{Configured, Settings};
use crate::source::{skipped_macros, split_head};
use crate::stand_in;
use crate::swap::{self, Swap};
use crate::tokens::{Tokens, comments};
use anyhow::{Result, bail};
use std::collections::BTreeSet;

/// How often a file may go through both steps before it settles.
const ROUNDS: usize = 4;

pub struct File<'a> {
    text: &'a str,
    /// At first, what rustfmt alone makes of it.
    pub formatted: String,
    /// The calls to leave as they are, by their number in the file.
    left: BTreeSet<usize>,
    pub warnings: Vec<Warning>,
}

/// Why a call was left as it is.
pub struct Warning {
    pub line: usize,
    pub column: usize,
    pub message: String,
}

pub struct Formatter<'a> {
    pub rustfmt: &'a Configured<'a>,
    pub settings: &'a Settings,
    /// The crate's attributes that tell rustfmt what to skip.
    pub skips: &'a str,
    /// Whether rustfmt took the files for roots of their own, though they are modules.
    pub are_hidden: bool,
}

/// A file's text below its head, on the way to being formatted.
#[derive(Clone)]
struct Body {
    file: usize,
    text: String,
    /// The macros that it skips.
    skipped: Vec<String>,
}

/// The outcome of laying out a text's calls.
enum Layout {
    Done(String),
    /// The calls around these tokens came out wrong.
    Spoilt(Vec<usize>),
    Refused,
}

/// Whether a text might call one of the macros.
fn may_have_calls(text: &str) -> bool {
    let is_called = |name| {
        text.match_indices(name)
            .any(|(at, _)| text[at + str::len(name)..].trim_start().starts_with(['!', '/']))
    };
    is_called("coop") || is_called("runner")
}

fn body_start(text: &str) -> usize {
    text.len() - split_head(text).1.trim_start().len()
}

fn has_comments_in_calls(text: &str) -> bool {
    let tokens = Tokens::new(text);
    let mut gaps =
        calls::find(&tokens, &[]).into_iter().flat_map(|call| call.first + 1..=call.close);
    gaps.any(|index| comments(tokens.gap(index)).any(|(_, comment)| !comment.starts_with("///")))
}

impl Formatter<'_> {
    pub fn format(&self, files: &mut [File]) -> Result<()> {
        let marks: Vec<_> = files.iter().map(|file| Marks::new(file.text)).collect();
        let bodies = self.start(files, &marks)?;
        let first: Vec<_> =
            bodies.iter().map(|it| (it.clone(), files[it.file].formatted.clone())).collect();
        let mut drifting = self.settle(bodies, files, &marks)?;
        while !drifting.is_empty() {
            let again = first.iter().filter(|(body, _)| drifting.contains(&body.file));
            let again = again.map(|(body, formatted)| {
                files[body.file].formatted.clone_from(formatted);
                body.clone()
            });
            drifting = self.settle(again.collect(), files, &marks)?;
        }
        for (file, marks) in files.iter_mut().zip(marks) {
            if let Some(marks) = marks {
                file.formatted = marks.remove(&file.formatted);
            }
            if !file.left.is_empty() {
                file.warn(&self.skipped(split_head(file.text).0));
            }
        }
        Ok(())
    }

    /// Repeats both steps until nothing changes. A call that still does at the end is marked to be left
    /// as it is, and its file is listed.
    fn settle(
        &self,
        mut bodies: Vec<Body>,
        files: &mut [File],
        marks: &[Option<Marks>],
    ) -> Result<Vec<usize>> {
        let mut drifting = Vec::new();
        for round in 0..ROUNDS {
            let mut changed = self.lay_out_all(bodies, files)?;
            changed.retain(|it| split_head(&files[it.file].formatted).1.trim() != it.text.trim());
            let texts: Vec<_> = changed.iter().map(|body| &*body.text).collect();
            let settled = self.rustfmt_each(&texts, None)?;
            bodies = Vec::new();
            for (body, text) in changed.into_iter().zip(settled) {
                let Some(text) = text else { bail!("rustfmt refuses what coopfmt made of a file") };
                let File { text: given, formatted, left, .. } = &mut files[body.file];
                let head = body_start(formatted);
                // rustfmt may indent a marked line further at every run, which does not count.
                let is_same = formatted[head..] == text
                    || marks[body.file]
                        .is_some_and(|it| it.remove(&formatted[head..]) == it.remove(&text));
                // A round that gave back what it was given would do so again.
                if is_same && (round > 0 || given == formatted) {
                    continue;
                }
                if round + 1 == ROUNDS {
                    let same = formatted[head..]
                        .bytes()
                        .zip(text.bytes())
                        .take_while(|(old, new)| old == new)
                        .count();
                    let (tokens, count) = (Tokens::new(&text), left.len());
                    let token = (0..tokens.len()).find(|&index| tokens.end(index) > same);
                    left.extend(around(&calls::find(&tokens, &body.skipped), token.as_slice()));
                    drifting.extend((left.len() > count).then_some(body.file));
                }
                formatted.replace_range(head.., &text);
                // If rustfmt moved a call, it may now have more or less room. And rustfmt itself can
                // take two runs to settle the code around a comment.
                if text.trim() != body.text.trim() || has_comments_in_calls(&text) {
                    bodies.push(Body { text, ..body });
                }
            }
        }
        Ok(drifting)
    }

    /// Marks the literals, and gives the bodies that may have calls. Where rustfmt has seen a file with
    /// no marks or without its root's settings, it sees it again.
    fn start(&self, files: &mut [File], marks: &[Option<Marks>]) -> Result<Vec<Body>> {
        let (mut bodies, mut again) = (Vec::new(), Vec::new());
        for (index, (file, marks)) in files.iter().zip(marks).enumerate() {
            let (head, given) = split_head(file.text);
            let skipped = self.skipped(head);
            if given.trim().is_empty() || skipped.iter().any(|name| name == "*") {
                continue;
            }
            let text = marks.map_or(given.into(), |it| it.add(given, self.settings.respelled));
            if self.are_hidden || text != given {
                again.push((index, text.clone()));
            }
            bodies.extend(may_have_calls(given).then_some(Body { file: index, text, skipped }));
        }
        let texts: Vec<_> = again.iter().map(|(_, text)| &**text).collect();
        for ((index, _), text) in again.iter().zip(self.rustfmt_each(&texts, None)?) {
            let formatted = &mut files[*index].formatted;
            if let Some(text) = text {
                formatted.replace_range(body_start(formatted).., &text);
            }
        }
        Ok(bodies)
    }

    fn skipped(&self, head: &str) -> Vec<String> {
        let by_attributes = skipped_macros(head).chain(skipped_macros(self.skips));
        by_attributes.chain(self.settings.skipped.iter().cloned()).collect()
    }

    /// Each body that has calls, with all of them laid out that can be.
    fn lay_out_all(&self, bodies: Vec<Body>, files: &mut [File]) -> Result<Vec<Body>> {
        let lexed: Vec<_> = bodies.iter().map(|body| Tokens::new(&body.text)).collect();
        let found = bodies.iter().zip(&lexed);
        let mut pending: Vec<_> = found
            .map(|(body, tokens)| (body, tokens, calls::find(tokens, &body.skipped)))
            .collect();
        let mut done = Vec::new();
        while !pending.is_empty() {
            let mut plans = Vec::new();
            pending.retain(|(body, tokens, calls)| {
                let swaps = plan(tokens, calls, &mut files[body.file].left);
                let has_work = !swaps.is_empty();
                plans.extend(has_work.then_some((*tokens, swaps)));
                has_work
            });
            let attempts = std::mem::take(&mut pending).into_iter().zip(self.lay_out(&plans)?);
            for ((body, tokens, calls), layout) in attempts {
                let left = &mut files[body.file].left;
                let count = left.len();
                match layout {
                    Layout::Done(text) => {
                        done.push(Body { file: body.file, text, skipped: body.skipped.clone() });
                        continue;
                    }
                    Layout::Spoilt(places) => left.extend(around(&calls, &places)),
                    Layout::Refused => self.leave_refused(tokens, &calls, left)?,
                }
                if left.len() == count {
                    left.extend(outermost(&calls));
                }
                pending.push((body, tokens, calls));
            }
        }
        Ok(done)
    }

    fn lay_out(&self, plans: &[(&Tokens, Vec<Swap>)]) -> Result<Vec<Layout>> {
        let swapped: Vec<_> =
            plans.iter().map(|(tokens, swaps)| swap::apply(tokens, swaps)).collect();
        let texts: Vec<_> = swapped.iter().map(|swapped| &*swapped.text).collect();
        // The macros read `async` and `dyn` in any edition, and 2018 has the style of 2015.
        let formatted = self.rustfmt_each(&texts, self.settings.is_2015.then_some("2018"))?;
        let results = plans.iter().zip(&swapped).zip(formatted);
        let layouts = results.map(|(((tokens, swaps), swapped), formatted)| {
            let Some(formatted) = formatted else { return Layout::Refused };
            match restore(tokens, swaps, swapped, &formatted, &self.settings.unit) {
                Ok(text) => verify(tokens, text),
                Err(token) => Layout::Spoilt(vec![token]),
            }
        });
        Ok(layouts.collect())
    }

    /// Finds, by halving, the outermost calls whose stand-ins rustfmt refuses.
    fn leave_refused(
        &self,
        tokens: &Tokens,
        calls: &[Call],
        left: &mut BTreeSet<usize>,
    ) -> Result<()> {
        let all = outermost(calls);
        let mut suspects = vec![&all[..]];
        while let Some(some) = suspects.pop() {
            let mut others = left.clone();
            others.extend(all.iter().filter(|number| some.binary_search(number).is_err()));
            let layouts = self.lay_out(&[(tokens, plan(tokens, calls, &mut others))])?;
            match (&layouts[..], some.split_at(some.len() / 2)) {
                ([Layout::Refused], ([], culprit)) => left.extend(culprit),
                ([Layout::Refused], (first, second)) => suspects.extend([first, second]),
                _ => {}
            }
        }
        Ok(())
    }

    /// What rustfmt makes of each text, unless it refuses it.
    fn rustfmt_each(&self, texts: &[&str], edition: Option<&str>) -> Result<Vec<Option<String>>> {
        if texts.is_empty() {
            return Ok(Vec::new());
        }
        let mut name = "coopfmt".to_owned();
        while texts.iter().any(|text| text.contains(&name)) {
            name.push('_');
        }
        let divider = format!("struct {name};");
        let mut all = format!("{}{divider}", self.skips);
        texts.iter().for_each(|text| all.extend(["\n\n", text.trim(), "\n\n", &divider]));
        let output = String::from_utf8(self.rustfmt.text(&all, edition)?.stdout)?;
        let parts: Vec<_> = output.split(&divider).collect();
        if parts.len() == texts.len() + 2 {
            let parts = parts[1..=texts.len()].iter();
            return Ok(parts.map(|part| Some(format!("{}\n", part.trim()))).collect());
        }
        if texts.len() == 1 {
            return Ok(vec![None]);
        }
        let (first, second) = texts.split_at(texts.len() / 2);
        Ok([self.rustfmt_each(first, edition)?, self.rustfmt_each(second, edition)?].concat())
    }
}

/// The swaps for all calls but those `left` and those inside them. One that does not parse is left.
fn plan(tokens: &Tokens, calls: &[Call], left: &mut BTreeSet<usize>) -> Vec<Swap> {
    let (mut swaps, mut skip_to) = (Vec::new(), 0);
    for (number, call) in calls.iter().enumerate() {
        if call.first < skip_to {
            continue;
        }
        if !left.contains(&number)
            && let Ok(parsed) = call.parse(tokens)
        {
            stand_in::plan(tokens, *call, &parsed, &mut swaps);
        } else {
            left.insert(number);
            skip_to = call.close;
        }
    }
    swaps.sort_by_key(|swap| (swap.real.start, swap.real.end));
    swaps
}

/// The numbers of the calls that are in no other.
fn outermost(calls: &[Call]) -> Vec<usize> {
    let mut numbers: Vec<usize> = Vec::new();
    for (number, call) in calls.iter().enumerate() {
        if numbers.last().is_none_or(|last| calls[*last].close < call.first) {
            numbers.push(number);
        }
    }
    numbers
}

/// The numbers of the outermost calls that hold one of some tokens, which are in order.
fn around(calls: &[Call], tokens: &[usize]) -> impl Iterator<Item = usize> {
    outermost(calls).into_iter().filter(move |number| {
        let next = tokens.partition_point(|token| *token < calls[*number].first);
        tokens.get(next).is_some_and(|token| *token <= calls[*number].close)
    })
}

/// Checks that every call still parses if it did, and has its comments. (rustfmt drops a comment
/// from a few odd places.)
fn verify(before: &Tokens, text: String) -> Layout {
    if before.text.trim() == text.trim() {
        return Layout::Done(text);
    }
    let commented = |tokens: &Tokens, call: &Call| {
        let gaps = (call.first + 1..=call.close).flat_map(|index| tokens.gap(index).chars());
        gaps.filter(|letter| letter.is_alphanumeric()).count()
    };
    let after = Tokens::new(&text);
    let (old, new) = (calls::find(before, &[]), calls::find(&after, &[]));
    let spoilt = old.iter().zip(&new).filter(|(old, new)| {
        commented(before, old) > commented(&after, new)
            || new.parse(&after).is_err() && old.parse(before).is_ok()
    });
    let spoilt: Vec<_> = spoilt.map(|(old, _)| old.first).collect();
    if spoilt.is_empty() && old.len() == new.len() {
        Layout::Done(text)
    } else {
        Layout::Spoilt(spoilt)
    }
}

impl<'a> File<'a> {
    pub fn new(text: &'a str, formatted: String) -> Self {
        Self { text, formatted, left: BTreeSet::new(), warnings: Vec::new() }
    }

    /// Explains why each call is left, at its place in the text as it was given.
    fn warn(&mut self, skipped: &[String]) {
        let tokens = Tokens::new(self.text);
        let calls = calls::find(&tokens, skipped);
        let lines: Vec<_> = self.text.match_indices('\n').map(|(end, _)| end).collect();
        for call in self.left.iter().filter_map(|number| calls.get(*number)) {
            let (token, message) = match call.parse(&tokens) {
                Err(mistake) => (mistake.token, mistake.message),
                Ok(_) => match call.unfinished_dot(&tokens) {
                    Some(dot) => (dot, "expected a field or a method after `.`".into()),
                    None => (
                        call.first,
                        "rustfmt refuses its code, never settles, or would drop a comment".into(),
                    ),
                },
            };
            let before = &self.text[..tokens.start(token)];
            let line = lines.partition_point(|end| *end < before.len()) + 1;
            let column = before.chars().rev().take_while(|letter| *letter != '\n').count() + 1;
            let name = tokens.get(call.open - 2);
            let message = format!("this `{name}!` is left as it is: {message}");
            self.warnings.push(Warning { line, column, message });
        }
    }
}
