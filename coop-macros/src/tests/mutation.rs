//! Damaged programs never make a macro panic.
//!
//! The programs are those of the project's tests. `MUTATION_SEED` and `MUTATION_COUNT` choose another
//! or a longer run.

use super::{expand, on_compiler_stack, sources};
use coop_syntax::Macro;
use fastrand::Rng;
use proc_macro2::{Group, TokenStream, TokenTree};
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
    let groups: Vec<_> =
        (0..trees.len()).filter(|index| matches!(trees[*index], TokenTree::Group(_))).collect();
    let (index, second) = (rng.usize(..trees.len()), rng.usize(..trees.len()));
    match (rng.u8(..16), rng.choice(groups)) {
        (0, _) => drop(trees.remove(index)),
        (1, _) => trees.insert(index, other),
        (2, _) => trees.insert(index, trees[second].clone()),
        (3, _) => trees.swap(index, second),
        (4, _) => trees.truncate(index),
        (6.., Some(index)) if let TokenTree::Group(group) = &trees[index] => {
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

/// The expansion, or a failure that shows the input.
fn survives(which: Macro, input: &TokenStream) -> TokenStream {
    catch_unwind(AssertUnwindSafe(|| expand(which, input)))
        .unwrap_or_else(|_| panic!("panicked on: {input}"))
}

#[test]
fn mutated_programs_are_expanded_or_refused() {
    on_compiler_stack(|| {
        let (mut programs, mut pool) = (Vec::new(), Vec::new());
        for folder in ["language", "composition"] {
            for file in
                sources(&Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests").join(folder))
            {
                gather(
                    std::fs::read_to_string(file).unwrap().parse().unwrap(),
                    &mut programs,
                    &mut pool,
                );
            }
        }
        let (mut rng, count) =
            (Rng::with_seed(setting("MUTATION_SEED", 1)), setting("MUTATION_COUNT", 5000));
        let mut refused = 0;
        for _ in 0..count {
            let (which, program) = programs[rng.usize(..programs.len())].clone();
            let mutant =
                (0..rng.u8(1..4)).fold(program, |tokens, _| mutate(tokens, &pool, &mut rng));
            refused += u64::from(super::is_refused(&survives(which, &mutant)));
        }
        assert!(0 < refused && refused < count, "{refused} of {count} were refused");
    });
}
