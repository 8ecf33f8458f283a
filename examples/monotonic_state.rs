//! Monotonic state: references that may only move one way.
//!
//! `Guard` remembers a preorder for each reference and leaves the storing to whichever heap is
//! around it. An update against the order is an exception. A reference that it did not make has no
//! order to check, which is a signal.

#[expect(dead_code, reason = "only its heap is used")]
mod ml_references;

use coop::{coop, runner};
use ml_references::{Address, Dangling, Heap, Memory, Ref, alloc, get, put};
use std::collections::HashMap;

type Preorder = fn(i32, i32) -> bool;

struct Violation {
    old: i32,
    new: i32,
}

struct NoPreorder;

coop! {
    effect Monotonic {
        fn mref(value: i32, order: Preorder) -> Ref<i32>;
        fn mget(reference: Ref<i32>) -> i32;
        fn mput(reference: Ref<i32>, new: i32) raises Violation;
    }

    user fn update(name: &str, reference: Ref<i32>, new: i32) uses Monotonic {
        try {
            mput(reference, new)?
        } with {
            return () => println!("{name} is now {}", mget(reference)?),
            raise Violation { old, new }: Violation => {
                println!("{name} cannot go from {old} to {new}")
            }
        }
    }
}

runner! {
    struct Guard @ HashMap<Address, Preorder> uses Heap kills NoPreorder {
        impl Monotonic {
            fn mref(value: i32, order: Preorder) -> Ref<i32> {
                let reference = alloc(value)?;
                getenv().insert(reference.address(), order);
                reference
            }

            fn mget(reference: Ref<i32>) -> i32 {
                get(reference)?
            }

            fn mput(reference: Ref<i32>, new: i32) raises Violation {
                let Some(order) = getenv().get(&reference.address()) else { kill NoPreorder };
                let old = get(reference)?;
                if !order(old, new) {
                    raise Violation { old, new }
                }
                put(reference, new)?
            }
        }
    }
}

fn main() -> Result<(), Dangling> {
    coop! { raises Dangling;
        using Memory @ HashMap::new() run {
            let stranger = alloc(0)?;
            using Guard @ HashMap::new() run {
                let clock = mref(1, |old, new| old <= new)?;
                let budget = mref(10, |old, new| old >= new)?;
                update("clock", clock, 5)?;
                update("clock", clock, 3)?;
                update("budget", budget, 3)?;
                update("budget", budget, 5)?;
                update("stranger", stranger, 1)?;
            } finally {
                return () @ _ => println!("finished"),
                kill NoPreorder => {
                    println!("stranger has no preorder, and stays {}", get(stranger)?)
                }
            }
        }
    }
}
