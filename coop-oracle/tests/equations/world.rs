//! Generated values for the metavariables of an equation, and the runner that observes it.
//!
//! A computation such as `M` or `K` is a [`Script`], which [`m`] plays as user code and [`k`] as
//! kernel code. The paper's families of exceptions and signals are the payloads of [`Exn`] and
//! [`Sig`].

use std::cell::RefCell;

use coop::{coop, runner};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};

pub struct Exn(pub u32);
pub struct Sig(pub u32);

/// One thing that a script does with its running value. User code skips what only kernel code can do.
#[derive(Clone, Copy, Debug)]
pub enum Action {
    Add(u32),
    Call,
    Raise,
    Kill,
    Get,
    Set,
}

/// The behaviour of a computation: its actions, after a call that shows that it ran and on what.
#[derive(Clone, Debug)]
pub struct Script {
    mark: u32,
    actions: Vec<Action>,
}

/// How the [`World`] answers an operation.
#[derive(Clone, Copy, Debug)]
pub enum Reply {
    Return(u32),
    Raise(u32),
    Kill(u32),
}

/// The metavariables, by their names in the paper.
#[derive(Clone, Debug)]
pub struct Given {
    pub v: u32,
    pub w: u32,
    /// `M` or `K`: the body, or the continuation of an operation.
    pub body: Script,
    /// `N'` or `L'`: the exceptional continuation of an operation.
    pub rescue: Script,
    /// `N` or `L`: the `return` clause.
    pub n: Script,
    /// `N_e` or `L_e`: the `raise` clauses.
    pub n_e: Script,
    /// `N_s`: the `kill` clauses.
    pub n_s: Script,
    /// `K_op`: the co-operation of [`R`].
    pub k_op: Script,
    /// The state that a kernel computation starts from.
    pub initial: u32,
    pub replies: Vec<Reply>,
}

/// How a side ended. A kernel computation also has a final state, unless there was a signal.
#[derive(Debug, PartialEq)]
pub enum Ending {
    Returned(u32, Option<u32>),
    Raised(u32, Option<u32>),
    Killed(u32),
    KilledOutside(u32),
}

/// The ending of a side, and the argument of each outer operation.
pub type Observation = (Ending, Vec<u32>);

/// Binds two variables in a script's one argument, such that their order matters.
pub fn both(x: u32, y: u32) -> u32 {
    x.wrapping_mul(1009).wrapping_add(y)
}

coop! {
    pub effect Outer {
        fn op(x: u32) -> u32 raises Exn;
        fn mark(x: u32);
    }

    /// The user computation of `script`, with `x` for its free variable.
    pub user fn m(script: &Script, mut x: u32) -> u32 uses Outer raises Exn {
        mark(both(x, script.mark))?;
        for action in &script.actions {
            match action {
                Action::Add(y) => x = both(x, *y),
                Action::Call => x = op(x)?,
                Action::Raise => raise Exn(x),
                Action::Kill | Action::Get | Action::Set => {}
            }
        }
        x
    }

    /// The kernel computation of `script`, with `x` for its free variable.
    pub kernel fn k(script: &Script, mut x: u32) -> u32 @ u32 uses Outer raises Exn kills Sig {
        mark(both(x, script.mark))?;
        for action in &script.actions {
            match action {
                Action::Add(y) => x = both(x, *y),
                Action::Call => x = op(x)?,
                Action::Raise => raise Exn(x),
                Action::Kill => kill Sig(x),
                Action::Get => x = both(x, *getenv()),
                Action::Set => setenv(x),
            }
        }
        x
    }
}

runner! {
    /// The outermost runner. It sends the same type of signal as the blocks inside it.
    pub struct World<'a> {
        pub replies: &'a [Reply],
        pub calls: &'a RefCell<Vec<u32>>,
    } kills Sig {
        impl Outer {
            fn op(x: u32) -> u32 raises Exn {
                self.calls.borrow_mut().push(x);
                let turn = self.calls.borrow().len();
                match self.replies[turn % self.replies.len()] {
                    Reply::Return(y) => both(x, y),
                    Reply::Raise(e) => raise Exn(e),
                    Reply::Kill(s) => kill Sig(s),
                }
            }

            fn mark(x: u32) {
                self.calls.borrow_mut().push(x)
            }
        }
    }

    /// The paper's `R`.
    pub struct R<'a> {
        pub k_op: &'a Script,
    } @ u32 uses Outer kills Sig {
        impl Outer {
            fn op(x: u32) -> u32 raises Exn {
                k(self.k_op, x)?
            }
            fn mark(x: u32) {
                mark(x)?
            }
        }
    }
}

fn script() -> impl Strategy<Value = Script> {
    let action = prop_oneof![
        2 => (0..100u32).prop_map(Action::Add),
        3 => Just(Action::Call),
        1 => Just(Action::Raise),
        1 => Just(Action::Kill),
        2 => Just(Action::Get),
        3 => Just(Action::Set),
    ];
    (0..1000u32, prop::collection::vec(action, 0..5))
        .prop_map(|(mark, actions)| Script { mark, actions })
}

fn given() -> impl Strategy<Value = Given> {
    let reply = prop_oneof![
        5 => (0..100u32).prop_map(Reply::Return),
        2 => (0..100u32).prop_map(Reply::Raise),
        1 => (0..100u32).prop_map(Reply::Kill),
    ];
    let scripts = prop::array::uniform6(script());
    (prop::array::uniform3(0..1000u32), scripts, prop::collection::vec(reply, 1..6)).prop_map(
        |([v, w, initial], [body, rescue, n, n_e, n_s, k_op], replies)| Given {
            v,
            w,
            body,
            rescue,
            n,
            n_e,
            n_s,
            k_op,
            initial,
            replies,
        },
    )
}

/// Checks that the two observations of `sides` are equal. `PROPTEST_RNG_SEED` and
/// `PROPTEST_CASES` change the seed and the number of cases.
pub fn for_all(sides: fn(&Given) -> (Observation, Observation)) {
    let mut config = Config { failure_persistence: None, ..Config::default() };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(2020);
    }
    let result = TestRunner::new(config).run(&given(), |given| {
        let (left, right) = sides(&given);
        prop_assert_eq!(left, right);
        Ok(())
    });
    if let Err(failure) = result {
        panic!("{failure}");
    }
}
