//! Faults that generated programs have found, each cut down to its cause.

use coop::{coop, runner};
use coop_oracle::probe::*;

coop! {
    effect Count {
        fn count(x: u32) -> u32;
    }
}

runner! {
    struct Sender @ State kills S0 {
        impl Count {
            fn count(x: u32) -> u32 {
                kill S0(x)
            }
        }
        finally raises E0 {
            _ @ _ => {}
            kill S0(x): S0 => raise E0(x),
            drop @ state => {
                finalise([state]);
            }
        }
    }

    struct Sibling @ State {
        finally {
            _ @ _ => {}
            drop @ state => {
                step(1, finalise([state]));
            }
        }
    }
}

#[test]
fn the_sender_of_a_signal_ends_last_even_if_a_siblings_drop_clause_panics() {
    let program = Compiled::Sync(|| {
        let state = |value| State::new(0, value);
        coop! { raises Escaped;
            using (Sibling, Sender, Sibling) @ (state(0), state(1), state(2)) run {
                count(7)?
            }
        }
    });
    let expect = |end| {
        format!("new s0=0, new s1=1, new s2=2, finalise s2=2, 1:2, finalise s0=0, 1:0, {end}")
    };
    assert_eq!(program.trace(Injection::None).to_string(), expect("drop s1=1, raise E0(7)"));
    for step in [0, 1] {
        let trace = program.trace(Injection::PanicAt(step));
        assert_eq!(trace.to_string(), expect("finalise s1=1, interrupted"));
    }
}
