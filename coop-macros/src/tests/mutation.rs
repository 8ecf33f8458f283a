//! Damaged programs never make a macro panic, whether it expands them or sketches them for an editor.
//!
//! The programs are those of the project's tests. `MUTATION_SEED` and `MUTATION_COUNT` choose another
//! or a longer run.

use super::{expand, is_refused, on_compiler_stack, sources};
use crate::invocation::Invocation;
use coop_syntax::{Macro, PLACEHOLDER};
use fastrand::Rng;
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::quote;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

/// Finds the calls of `coop!` and `runner!`, and gathers every other token too.
fn gather(
    tokens: TokenStream,
    programs: &mut Vec<(Macro, TokenStream)>,
    pool: &mut Vec<TokenTree>,
) {
    let trees: Vec<_> = tokens.into_iter().collect();
    for (index, tree) in trees.iter().enumerate() {
        pool.push(tree.clone());
        let TokenTree::Group(group) = tree else { continue };
        match index
            .checked_sub(2)
            .map(|name| format!("{}{}", trees[name], trees[name + 1]))
            .as_deref()
        {
            Some("coop!") => programs.push((Macro::Coop, group.stream())),
            Some("runner!") => programs.push((Macro::Runner, group.stream())),
            _ => {}
        }
        gather(group.stream(), programs, pool);
    }
}

/// Changes one token, at some depth.
fn mutate(tokens: TokenStream, pool: &[TokenTree], rng: &mut Rng) -> TokenStream {
    let mut trees: Vec<_> = tokens.into_iter().collect();
    let other = pool[rng.usize(..pool.len())].clone();
    if trees.is_empty() {
        return other.into();
    }
    let groups = trees.iter().enumerate().filter_map(|(index, tree)| match tree {
        TokenTree::Group(group) => Some((index, group.clone())),
        _ => None,
    });
    let groups: Vec<_> = groups.collect();
    let (index, second) = (rng.usize(..trees.len()), rng.usize(..trees.len()));
    match (rng.u8(..16), rng.choice(groups)) {
        (0, _) => drop(trees.remove(index)),
        (1, _) => trees.insert(index, other),
        (2, _) => trees.insert(index, trees[second].clone()),
        (3, _) => trees.swap(index, second),
        (4, _) => trees.truncate(index),
        (6.., Some((index, group))) => {
            trees[index] = Group::new(group.delimiter(), mutate(group.stream(), pool, rng)).into();
        }
        _ => trees[index] = other,
    }
    trees.into_iter().collect()
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |value| {
        value.parse().unwrap_or_else(|_| panic!("{name} must be a number"))
    })
}

/// The programs of the tests, and all of their tokens.
fn programs() -> (Vec<(Macro, TokenStream)>, Vec<TokenTree>) {
    let (mut programs, mut pool) = (Vec::new(), Vec::new());
    for folder in ["language", "composition"] {
        for file in sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests").join(folder)) {
            gather(
                std::fs::read_to_string(file).unwrap().parse().unwrap(),
                &mut programs,
                &mut pool,
            );
        }
    }
    (programs, pool)
}

/// Gives each mutant to a test, which tells whether it was refused. A failure shows the mutant.
fn fuzz(test: fn(Macro, &TokenStream) -> bool) {
    on_compiler_stack(move || {
        let (programs, pool) = programs();
        let (mut rng, count) =
            (Rng::with_seed(setting("MUTATION_SEED", 1)), setting("MUTATION_COUNT", 5000));
        let mut refused = 0;
        for _ in 0..count {
            let (which, program) = programs[rng.usize(..programs.len())].clone();
            let mutant =
                (0..rng.u8(1..4)).fold(program, |tokens, _| mutate(tokens, &pool, &mut rng));
            let outcome = catch_unwind(AssertUnwindSafe(|| test(which, &mutant)));
            refused += u64::from(outcome.unwrap_or_else(|_| panic!("panicked on: {mutant}")));
        }
        assert!(0 < refused && refused < count, "{refused} of {count} were refused");
    });
}

fn sketch(which: Macro, input: &TokenStream) -> TokenStream {
    let call = Invocation::new(which, quote!(facade [] #input)).unwrap();
    crate::editor::sketch(&call).unwrap_or_else(syn::Error::into_compile_error)
}

#[test]
fn mutated_programs_are_expanded_or_refused() {
    fuzz(|which, mutant| is_refused(&expand(which, mutant)));
}

#[test]
fn mutated_programs_are_sketched_or_refused() {
    fuzz(|which, mutant| {
        let sketch = sketch(which, mutant);
        assert!(!sketch.to_string().contains(PLACEHOLDER), "{sketch}");
        is_refused(&sketch)
    });
}

/// The tokens with `typed` after the `place`th `let` statement, if they have so many.
fn type_in(tokens: TokenStream, typed: &TokenStream, place: &mut isize) -> TokenStream {
    let (mut result, mut is_code) = (TokenStream::new(), false);
    for tree in tokens {
        let word = if let TokenTree::Group(_) = tree { String::new() } else { tree.to_string() };
        is_code |= word == "let";
        result.extend([match tree {
            TokenTree::Group(it) => {
                Group::new(it.delimiter(), type_in(it.stream(), typed, place)).into()
            }
            other => other,
        }]);
        if word == ";" && std::mem::take(&mut is_code) {
            result.extend((*place == 0).then(|| typed.clone()));
            *place -= 1;
        }
    }
    result
}

/// This is what rust-analyzer needs in order to complete a line.
#[test]
fn a_sketch_is_the_same_up_to_the_cursor_with_or_without_a_word_there() {
    on_compiler_stack(|| {
        let mut count = 0;
        for (which, program) in programs().0 {
            for place in 0.. {
                let [bare, worded] = [quote!(typed_here.), quote!(typed_here.word)].map(|typed| {
                    let mut left = place;
                    let input = type_in(program.clone(), &typed, &mut left);
                    (left < 0).then(|| sketch(which, &input).to_string())
                });
                let (Some(bare), Some(worded)) = (bare, worded) else { break };
                let before = |text: &str| Some(text.split_once("typed_here")?.0.to_owned());
                assert_eq!(before(&bare), before(&worded));
                count += usize::from(before(&bare).is_some());
            }
        }
        assert!(count > 100);
    });
}
