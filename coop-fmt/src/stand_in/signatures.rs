//! Stand-ins for effects, functions, closures and their types.

use super::Planner;
use crate::swap::Gap;
use coop_syntax::{Effect, Signature};
use std::ops::Range;

/// The words that start a set, in a signature or in a runner's type.
pub const SETS: [&str; 5] = ["@", "uses", "raises", "kills", "finally"];

impl Planner<'_> {
    pub(super) fn effect(&mut self, effect: &Effect) {
        let (form, name) = (self.begin(), self.places.of(effect.name.span()));
        self.swap(form, name - 1..name + 1, "trait N", Gap::Keep, Gap::Keep);
        self.fit(form);
        effect.operations.iter().for_each(|operation| self.function(&operation.signature));
    }

    /// A user or kernel function, an operation or a co-operation.
    pub(super) fn function(&mut self, signature: &Signature) {
        let (form, name) = (self.begin(), self.places.of(signature.name.span()));
        let has_mode = matches!(self.tokens.previous(name - 1), "user" | "kernel");
        self.swap(form, name - 1 - usize::from(has_mode)..name + 1, "fn N", Gap::Keep, Gap::Keep);
        let start = self.tokens.after(self.after_generics(name));
        let end = self.find_in_types(start..self.tokens.len(), &["where", "{", ";"]);
        self.result(form, start..start, "", end);
        self.fit(form);
    }

    pub(super) fn closure(&mut self, signature: &Signature, range: Range<usize>) {
        let (form, open) = (self.begin(), self.places.of(signature.name.span()) + 1);
        // rustfmt aligns the parameters with the first, so the words before them keep their width.
        let qualifiers: Vec<_> = ["static", "async", "move"]
            .into_iter()
            .filter(|word| *word == "static" || self.find(range.start..open, &[word]) < open)
            .chain(["|"])
            .collect();
        self.swap(form, range.start..open + 1, &qualifiers.join(" "), Gap::Keep, Gap::Tight);
        let close = self.tokens.partner(open);
        self.result(form, close..close + 1, "|", self.tokens.partner(range.end - 1));
        self.fit(form);
    }

    /// `user FnOnce(A) -> T ..`
    pub(super) fn closure_type(&mut self, range: Range<usize>) {
        let (form, open) = (self.begin(), self.find(range.clone(), &["("]));
        self.swap(form, range.start..open, "::N", Gap::Keep, Gap::Keep);
        let start = self.tokens.after(open);
        self.result(form, start..start, "", range.end);
        self.fit(form);
    }

    /// `impl runner EFFECTS ..`
    pub(super) fn runner_type(&mut self, range: Range<usize>) {
        let (form, effects) = (self.begin(), range.start + 2);
        let sets = self.find_in_types(effects..range.end, &SETS);
        self.swap(form, range.start..effects, "impl N<Z<", Gap::Keep, Gap::SpaceOrLine);
        self.names(form, effects..sets);
        self.sets(form, sets..range.end, ">, ", None);
        self.fit(form);
    }

    /// The token after a name and its generic parameters.
    pub(super) fn after_generics(&self, name: usize) -> usize {
        if self.tokens.get(name + 1) == "<" {
            self.tokens.after_in_type(name + 1)
        } else {
            name + 1
        }
    }

    /// `[-> T] SETS`, from the end of `lead` to `end`. The tokens of `lead`, if any, are swapped for
    /// `fake` along with what follows them.
    pub(super) fn result(&mut self, form: usize, lead: Range<usize>, fake: &str, end: usize) {
        let start = lead.end;
        let sets = self.find_in_types(start..end, &SETS);
        let has_output = self.tokens.get(start) == "->";
        // An inline runner's stand-in starts a statement; any other follows a name or a parameter.
        let starts = fake.starts_with("fn")
            && self.tokens.get(lead.start) != "}"
            && self.tokens.previous(lead.start) != "}";
        let before = if starts || fake.is_empty() { Gap::Keep } else { Gap::Tight };
        if has_output && (sets < end || !fake.is_empty()) {
            let fake = format!("{fake} -> {}", if sets < end { "Z<" } else { "" });
            let before = if lead.is_empty() { Gap::SpaceOrLine } else { before };
            self.swap(form, lead.start..start + 1, &fake, before, Gap::Space);
            self.drop_comma();
            if sets < end {
                self.sets(form, sets..end, ", ", None);
            }
        } else if sets < end && starts {
            self.sets(form, sets..end, &format!("{fake} -> Z<"), Some(lead.start));
        } else if sets < end && lead.is_empty() {
            self.sets(form, sets..end, &format!("{fake} -> Z<"), None);
        } else if sets < end {
            self.swap(form, lead, &format!("{fake} -> Z<"), before, Gap::Keep);
            self.drop_comma();
            self.sets(form, sets..end, "", None);
        } else if !fake.is_empty() {
            let after = if starts && lead.is_empty() { Gap::Tight } else { Gap::Keep };
            self.swap(form, lead, &format!("{fake} -> Z"), before, after);
            self.drop_comma();
        }
    }

    /// Lets the last swap take a trailing comma from a closure's parameters.
    fn drop_comma(&mut self) {
        if let Some(swap) = self.swaps.last_mut() {
            swap.drops_comma =
                swap.fake.starts_with('|') && self.tokens.previous(swap.real.start) == ",";
        }
    }

    /// One or more sets, as the rest of a list of generic arguments that `lead` opens or continues.
    /// If the sets start a line, `first` is where.
    fn sets(&mut self, form: usize, range: Range<usize>, lead: &str, mut first: Option<usize>) {
        let (mut word, mut close) = (range.start, "");
        let mut lead = lead;
        while word < range.end {
            let is_finally = self.tokens.get(word) == "finally";
            let list = word + 1 + usize::from(is_finally && word + 1 < range.end);
            let next = self.find_in_types((list + 1).min(range.end)..range.end, &SETS);
            let (open, closes, after) = match self.tokens.get(word) {
                "@" => ("&", "", Gap::Space),
                _ if list == range.end => ("N", "", Gap::Keep),
                _ => ("N<", ">", Gap::SpaceOrLine),
            };
            let before = if first.is_some() { Gap::Keep } else { Gap::Fold(1) };
            let real = first.take().unwrap_or(word)..list;
            self.swap_after_list(form, real, &format!("{close}{lead}{open}"), [before, after]);
            if self.tokens.get(word) == "uses" {
                self.names(form, list..next);
            }
            (word, close, lead) = (next, closes, ", ");
        }
        let close = if range.is_empty() { ">>".to_owned() } else { format!("{close}>") };
        let has_body = self.tokens.get(range.end) == "{";
        let after = if has_body { Gap::Fold(0) } else { Gap::Keep };
        let close = if has_body { close + " " } else { close };
        self.swap_after_list(form, range.end..range.end, &close, [Gap::Tight, after]);
    }

    /// Each `as NAME` in a list of effects, as one more bound on the effect.
    pub(super) fn names(&mut self, form: usize, mut list: Range<usize>) {
        loop {
            let word = self.find_in_types(list.clone(), &["as"]);
            if word == list.end {
                return;
            }
            let end = self.find_in_types(word..list.end, &[","]);
            if end == word + 2 {
                self.swap(form, word..end, " + N", Gap::SpaceOrLine, Gap::Keep);
            } else {
                self.swap(form, word..word + 1, " + Z<", Gap::SpaceOrLine, Gap::Space);
                self.swap(form, end..end, ">", Gap::Tight, Gap::Keep);
            }
            list.start = end;
        }
    }
}
