//! Stand-ins for runners and their members.

use super::Planner;
use crate::calls::skipped_by;
use crate::swap::Gap;
use coop_syntax::{Runner, RunnerItem};
use std::ops::Range;

impl Planner<'_> {
    pub(super) fn runner_item(&mut self, item: &RunnerItem) {
        let (tokens, form, name) = (self.tokens, self.begin(), self.places.of(item.name.span()));
        let mut start = self.after_generics(name);
        let fake = if item.fields.is_some() {
            // The fields stay a struct, and a function follows it.
            self.swap(form, name - 1..name + 1, "struct N", Gap::Keep, Gap::Keep);
            self.fit(form);
            start = tokens.after(start);
            let first = item.attrs.first().map_or(name, |it| self.places.of(it.pound_token.span));
            let is_skipped = skipped_by(tokens, first..name).contains(&"*");
            if is_skipped { "#[rustfmt::skip] fn Z()" } else { "fn Z()" }
        } else {
            self.swap(form, name - 1..name + 1, "fn N", Gap::Keep, Gap::Keep);
            "()"
        };
        let end = self.find_in_types(start..tokens.len(), &["where", "{"]);
        self.result(form, start..start, fake, end);
        self.fit(form);
        self.members(&item.runner, self.find_in_types(end..tokens.len(), &["{"]));
    }

    pub(super) fn inline_runner(&mut self, runner: &Runner, range: Range<usize>) {
        let (form, open) = (self.begin(), self.tokens.partner(range.end - 1));
        let sets = range.start + usize::from(self.tokens.get(range.start) == "move");
        self.result(form, range.start..sets, "fn Z()", open);
        self.fit(form);
        self.members(runner, open);
    }

    fn members(&mut self, runner: &Runner, open: usize) {
        let (tokens, close) = (self.tokens, self.tokens.partner(open));
        let mut start = tokens.after_attributes(open + 1);
        while start < close {
            let end = if tokens.get(start) == "forward" {
                self.forward(start..close)
            } else {
                let open = self.find_in_types(start..close, &["{"]);
                if tokens.get(start) != "impl" {
                    self.own_finally(start, open);
                }
                tokens.after(open)
            };
            start = tokens.after_attributes(end);
        }
        for co_operation in runner.impls.iter().flat_map(|it| &it.co_operations) {
            self.function(&co_operation.signature);
        }
        runner.finally.iter().for_each(|finally| self.clauses(&finally.clauses));
    }

    /// The `forward EFFECTS [=> HOOK];` that a range starts with, as an assignment. Gives its end.
    fn forward(&mut self, range: Range<usize>) -> usize {
        let (tokens, form, list) = (self.tokens, self.begin(), range.start + 1);
        // After a hook in braces, and in the last member, the `;` may be missing.
        let end = self.search(range, crate::tokens::Tokens::after, |index| {
            let starts_member =
                ["#", "impl", "forward", "finally", "async"].contains(&tokens.get(index));
            tokens.get(index) == ";"
                || starts_member && tokens.previous(index) == "}" && index > list
        });
        let (arrow, is_ended) = (self.find(list..end, &["=>"]), tokens.get(end) == ";");
        self.swap(form, list - 1..list, "N::<", Gap::Keep, Gap::SpaceOrLine);
        self.names(form, list..arrow);
        if arrow < end {
            self.swap_after_list(form, arrow..arrow + 1, "> =", [Gap::Space, Gap::Keep]);
        } else {
            self.swap_after_list(form, end..end, ">", [Gap::Tight, Gap::Keep]);
        }
        self.fit(form);
        if !is_ended {
            self.swap(form, end..end, "; Z;", Gap::Tight, Gap::Keep);
            self.swaps.last_mut().into_iter().for_each(|swap| swap.adds = ";");
        }
        end + usize::from(is_ended)
    }

    /// `[async] finally [raises TYPES] { .. }`, as a `match`.
    fn own_finally(&mut self, start: usize, open: usize) {
        let (form, raises) = (self.begin(), self.find(start..open, &["raises"]));
        if raises < open {
            self.swap(form, start..raises + 1, "match N::<", Gap::Keep, Gap::SpaceOrLine);
            self.swap_after_list(form, open..open + 1, "> {", [Gap::Fold(0), Gap::Keep]);
        } else {
            self.swap(form, start..open + 1, "match Z {", Gap::Keep, Gap::Keep);
        }
        self.fit(form);
        let close = self.tokens.partner(open);
        self.swap(form, close..close + 1, "}", Gap::Keep, Gap::Keep);
    }
}
