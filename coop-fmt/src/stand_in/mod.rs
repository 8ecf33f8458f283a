//! Chooses the Rust that stands in for each of λcoop's forms.
//!
//! A stand-in is the construct that the form should be laid out like. It nests exactly as the form
//! does, so no line is indented afterwards, and it is as wide as the form or a little wider.
//!
//! | form | stand-in |
//! |---|---|
//! | `coop! { ITEMS }`, `runner! { .. }` | `fn Z() { .. }` |
//! | `coop! { .. }` | `('Z: { .. })()` |
//! | `coop! { raises E; .. }` | `\|Z\| -> Z<E> { .. }()` |
//! | `raise e`, `kill e` | `&&mut e`, `&mut e` |
//! | `using R @ s run { .. }` | `if (!R ^ s) { .. }` |
//! | `try { .. } with { CLAUSES }` | `match if Z { .. } { ARMS }` |
//! | `raise PAT: E @ STATE =>` | `Z @ PAT \| Z::<E> \| Z @ STATE =>` |
//! | `user fn f() -> T uses A raises E` | `fn Z() -> Z<T, Z<A>, Z<E>>` |
//! | `effect NAME` | `trait Z` |
//! | a runner | a function whose statements are its members |

mod blocks;
mod runners;
mod signatures;

use crate::calls::{Call, Places};
use crate::swap::{Gap, Swap};
use crate::tokens::Tokens;
use coop_syntax::{Form, Input, Program};
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use syn::Stmt;

/// In a stand-in, a name that [`Planner::fit`] lengthens.
const NAME: char = 'N';

struct Planner<'a> {
    tokens: &'a Tokens<'a>,
    places: &'a Places,
    swaps: &'a mut Vec<Swap>,
    /// The first token of each form, and the one after its last.
    extents: HashMap<usize, usize>,
    /// The first token of each clause.
    heads: HashSet<usize>,
}

/// Adds the swaps of one call, but not those of calls inside it. An inner form's come first.
pub fn plan(
    tokens: &Tokens,
    call: Call,
    (program, places): &(Program, Places),
    swaps: &mut Vec<Swap>,
) {
    let (extents, heads) = (HashMap::new(), HashSet::new());
    let mut planner = Planner { tokens, places, swaps, extents, heads };
    for (form, extent) in program.forms.iter() {
        let range = places.of(extent.first)..tokens.after(places.of(extent.last));
        planner.form(form, range);
    }
    planner.call(call, &program.input);
    for stop in program.forms.stops.iter().map(|span| places.of(*span)) {
        if !planner.heads.contains(&stop) {
            let fake = if tokens.get(stop) == "raise" { "&&mut " } else { "&mut " };
            planner.swap(planner.begin(), stop..stop + 1, fake, Gap::Keep, Gap::Space);
        }
    }
}

impl Planner<'_> {
    fn form(&mut self, form: &Form, range: Range<usize>) {
        match form {
            Form::Effect(effect) => self.effect(effect),
            Form::Function(function) => self.function(&function.signature),
            Form::Closure(closure) => self.closure(&closure.signature, range.clone()),
            Form::ClosureType(_) => self.closure_type(range.clone()),
            Form::RunnerType(_) => self.runner_type(range.clone()),
            Form::Using(using) => self.using(using, range.clone()),
            Form::Kernel(kernel) => self.kernel(kernel, range.clone()),
            Form::Handle(handle) => self.handle(handle, range.clone()),
            // With no mistake reported, these are in the arguments of a macro that rustfmt skips.
            Form::Broken(_) | Form::Unparsed(_) => return,
            Form::Arguments(_) | Form::Disabled => return,
        }
        self.extents.insert(range.start, range.end);
    }

    fn call(&mut self, call: Call, input: &Input) {
        let tokens = self.tokens;
        let (inside, next) = (call.open + 1, tokens.get(call.close + 1));
        let has_braces = tokens.get(call.open) == "{";
        let is_statement = call.starts_statement && has_braces && !matches!(next, ";" | "." | "?");
        let (mut raises, mut start) = (false, inside);
        let holds_items = match input {
            Input::Items(_) => true,
            Input::Runners(runners) => {
                runners.iter().flatten().for_each(|runner| self.runner_item(runner));
                true
            }
            Input::Inline(inline) => {
                self.inline_runner(&inline.runner, inside..call.close);
                false
            }
            Input::Block(header, _) if header.is_async || header.raises.is_some() => {
                raises = header.raises.is_some();
                start = self.find(inside..call.close, &[";"]) + 1;
                false
            }
            // Macro calls alone may be items, and the stand-in for items is also a statement.
            Input::Block(_, block) => {
                (is_statement || call.starts_statement && next == ";")
                    && block.stmts.iter().all(|stmt| matches!(stmt, Stmt::Macro(_)))
            }
        };

        let form = self.begin();
        let edge = if has_braces { Gap::Keep } else { Gap::TightOrLine };
        let mut close = call.close..call.close + 1;
        if holds_items {
            self.swap(form, call.first..inside, "fn Z() {", Gap::Keep, edge);
            close.end += usize::from(next == ";");
            return self.swap(form, close, "}", edge, Gap::Keep);
        }
        if raises {
            let ty = self.find(inside..start, &["raises"]) + 1;
            self.swap(form, call.first..ty, "|N| -> Z<", Gap::Keep, Gap::Space);
            self.swap(form, start - 1..start, "> {", Gap::Tight, Gap::Keep);
        } else {
            let edge = if start == inside { edge } else { Gap::Keep };
            self.swap(form, call.first..start, "('N: {", Gap::Keep, edge);
        }
        self.fit(form);
        // A call is placed among arguments, in a closure and in an arm as a macro call is.
        let fake = [if raises { "}()" } else { "})()" }, if is_statement { ";" } else { "" }];
        self.swap(form, close, &fake.concat(), edge, Gap::Keep);
    }

    /// The number of a form whose swaps are about to be added, one after another.
    fn begin(&self) -> usize {
        self.swaps.len()
    }

    fn swap(&mut self, form: usize, real: Range<usize>, fake: &str, before: Gap, after: Gap) {
        let fake = fake.to_owned();
        self.swaps.push(Swap { real, drops_comma: false, adds: "", fake, before, after, form });
    }

    /// A swap that ends a list, which may have a trailing comma.
    fn swap_after_list(&mut self, form: usize, real: Range<usize>, fake: &str, gaps: [Gap; 2]) {
        let drops_comma = self.tokens.previous(real.start) == "," && fake.starts_with('>');
        let ([before, after], fake) = (gaps, fake.to_owned());
        self.swaps.push(Swap { real, drops_comma, adds: "", fake, before, after, form });
    }

    /// Lengthens the names in a form's stand-ins, until together they are as wide as the form.
    fn fit(&mut self, form: usize) {
        let swaps = &mut self.swaps[form..];
        let mut excess: isize = swaps.iter().map(|swap| swap.excess(self.tokens)).sum();
        // Where it can, each takes up its own shortfall, as it may come to be on a line of its own.
        for swap in swaps.iter_mut().rev().filter(|swap| swap.fake.contains(NAME)) {
            let is_first = swap.before == Gap::Keep || swap.real.is_empty();
            let lack = -if is_first { excess } else { excess.max(swap.excess(self.tokens)) };
            let lack = lack.max(0);
            swap.fake = swap.fake.replace(NAME, &"Z".repeat(1 + lack.cast_unsigned()));
            excess += lack;
        }
    }

    /// The first of some words in a range, outside any brackets or inner form; or else its end.
    fn find(&self, range: Range<usize>, words: &[&str]) -> usize {
        self.search(range, Tokens::after, |index| words.contains(&self.tokens.get(index)))
    }

    /// Likewise among types, where `<` is a bracket.
    fn find_in_types(&self, range: Range<usize>, words: &[&str]) -> usize {
        self.search(range, Tokens::after_in_type, |index| {
            words.contains(&self.tokens.get(index)) && self.tokens.previous(index) != "::"
        })
    }

    fn search<'t>(
        &'t self,
        range: Range<usize>,
        after: fn(&Tokens<'t>, usize) -> usize,
        is_wanted: impl Fn(usize) -> bool,
    ) -> usize {
        let mut index = range.start;
        while index < range.end && !is_wanted(index) {
            index = self.extents.get(&index).copied().unwrap_or_else(|| after(self.tokens, index));
        }
        index.min(range.end)
    }
}
