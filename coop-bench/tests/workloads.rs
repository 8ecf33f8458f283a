//! Every measured program gives the right result.

use coop_bench::stack::{RECURSIONS, bytes_per_call};
use coop_bench::{STACK_BYTES, Workload};
use std::thread;

#[test]
fn every_program_gives_the_known_result_for_the_small_input() {
    for workload in Workload::all() {
        let (input, result) = workload.small;
        for (style, program) in workload.programs {
            let worker =
                thread::Builder::new().stack_size(STACK_BYTES).spawn(move || program(input));
            assert_eq!(worker.unwrap().join().unwrap(), result, "{} ({style:?})", workload.name);
        }
    }
}

#[test]
fn measured_runs_are_checked_against_a_formula_that_gives_the_known_results() {
    for workload in Workload::all() {
        for (input, result) in [workload.small, workload.large] {
            assert_eq!((workload.expected)(input), result, "{} of {input}", workload.name);
        }
    }
}

#[test]
fn every_recursion_grows_the_stack() {
    for recursion in RECURSIONS {
        for descent in [recursion.ours, recursion.plain] {
            assert!(bytes_per_call(descent) >= size_of::<usize>() as f64, "{}", recursion.name);
        }
    }
}

#[test]
fn a_future_grows_no_faster_than_its_states() {
    let [three, six] = coop_bench::size::sizes();
    assert!(six.ours <= 2 * three.ours && three.ours <= 2 * three.plain);
}

#[cfg(feature = "std")]
#[test]
fn a_future_grows_no_faster_than_its_statements() {
    for growth in coop_bench::statement_size::growths() {
        let [_, two, four, eight] = growth.bytes;
        assert!(eight - four <= 2 * (four - two), "{}: {:?}", growth.name, growth.bytes);
    }
}
