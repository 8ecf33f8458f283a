//! Seeded generation of a well-typed program, and of an ill-typed copy of it.
//!
//! Compiling a program costs far more than interpreting it. So a seed draws programs until one
//! meets the [`Rule`] that the seed is aimed at, and consecutive seeds go through all the rules.

mod definitions;
mod terms;

use std::collections::BTreeMap;

use fastrand::Rng;

use crate::interpret::{Rule, interpret};
use crate::syntax::{Function, Program, Runner, Value, Var};
use crate::trace::Injection;
use crate::typing::{Allowed, TypeError, check};
use crate::weaken::{Weakened, weakenings};

/// The most variables and labels that a program may have, which bounds the time to compile it.
const MAX_NAMES: u32 = 60;

/// What one seed gives.
#[derive(Clone, Debug)]
pub struct Case {
    /// A well-typed program.
    pub program: Program,
    /// The program without one thing that it needs, and the error that this causes.
    pub broken: (Weakened, TypeError),
}

/// Generates the case of `seed`.
///
/// # Panics
///
/// If the generator has a bug: it makes an ill-typed program, or cannot meet a rule.
pub fn generate(seed: u64) -> Case {
    let rule = Rule::ALL[(seed % Rule::ALL.len() as u64) as usize];
    let meets_rule = |program: &Program| interpret(program, Injection::None).1.contains(&rule);
    let (mut rng, is_sugared) = (Rng::with_seed(seed), seed / Rule::ALL.len() as u64 % 3 == 2);
    for _ in 0..1_000_000 {
        let Some(mut program) = draw(rng.fork(), is_sugared).filter(meets_rule) else { continue };
        assert_eq!(check(&program), Ok(()), "seed {seed} drew an ill-typed program");
        if rng.u8(..3) == 0 {
            program.in_place = true;
        } else {
            // Removing what is not needed shows that a removal alone is no reason to be refused.
            let all = weakenings(&program).map(|weakened| weakened.program);
            let harmless: Vec<_> = all.filter(|it| check(it).is_ok() && meets_rule(it)).collect();
            program = rng.choice(harmless).unwrap_or(program);
        }
        if let Some(broken) = break_once(&program, &mut rng) {
            return Case { program, broken };
        }
    }
    panic!("seed {seed} drew no program that meets {rule:?}")
}

/// Removes one needed thing. The kind is chosen first, so that rare kinds get their share.
fn break_once(program: &Program, rng: &mut Rng) -> Option<(Weakened, TypeError)> {
    let mut kinds = BTreeMap::<_, Vec<_>>::new();
    for weakened in weakenings(program) {
        match check(&weakened.program) {
            Ok(()) | Err(TypeError::Form) => {}
            Err(error) => {
                kinds.entry((weakened.removed, error)).or_default().push((weakened, error))
            }
        }
    }
    let kind = rng.choice(kinds.into_values())?;
    rng.choice(kind)
}

/// Draws one program, unless it comes out too large.
fn draw(mut rng: Rng, is_sugared: bool) -> Option<Program> {
    let (raises, blocks) = (rng.u8(..5) > 0, rng.u32(2..=5));
    let mut generator =
        Generator { rng, is_sugared, names: 0, blocks, functions: Vec::new(), runners: Vec::new() };
    let place = Place { allowed: Allowed::main(raises), awaits: true, variables: Vec::new() };
    let main = generator.using(&place, 4);
    let Generator { names, functions, runners, .. } = generator;
    (names <= MAX_NAMES).then_some(Program {
        functions,
        runners,
        raises,
        in_place: false,
        is_sugared,
        main,
    })
}

/// Where a term is to go.
#[derive(Clone)]
struct Place {
    allowed: Allowed,
    /// Whether it may await in an async program.
    awaits: bool,
    variables: Vec<Var>,
}

impl Place {
    fn allowing(&self, allowed: Allowed) -> Self {
        Self { allowed, ..self.clone() }
    }

    fn binding(&self, variables: impl IntoIterator<Item = Var>) -> Self {
        let mut place = self.clone();
        place.variables.extend(variables);
        place
    }
}

struct Generator {
    rng: Rng,
    /// See [`Program::is_sugared`].
    is_sugared: bool,
    /// How many variables and labels have been given out.
    names: u32,
    /// How many more blocks and functions the program may have.
    blocks: u32,
    functions: Vec<Function>,
    runners: Vec<Runner>,
}

impl Generator {
    fn name(&mut self) -> u32 {
        self.names += 1;
        self.names
    }

    fn chance(&mut self, percent: u8) -> bool {
        self.rng.u8(..100) < percent
    }

    /// Some of `all`, each with the given chance, in any order.
    fn some<T: Copy>(&mut self, all: &[T], percent: u8) -> Vec<T> {
        let mut some: Vec<T> = all.iter().copied().filter(|_| self.chance(percent)).collect();
        self.rng.shuffle(&mut some);
        some
    }

    /// A value, which favours the variables bound last.
    fn value(&mut self, place: &Place) -> Value {
        let recent = place.variables.iter().rev().take(3).copied();
        let variable = self.rng.choice(recent).filter(|_| self.chance(85));
        Value(self.rng.u32(..if variable.is_some() { 3 } else { 10 }), variable)
    }
}
