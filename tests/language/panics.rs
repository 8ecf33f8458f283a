//! A panic names the user's line, whatever form stands beside the operator that failed.

use crate::fixtures::{Clock, tick};
use coop::coop;
use std::process::Command;

const START: u32 = line!();
#[rustfmt::skip] // It counts its own lines.
fn fail(case: u32) -> u32 {
    coop! { using Clock @ 0 run {
        let zero = tick()? - 1;
        match case {
            1 => 1 / Some(zero).filter(|_| true).unwrap(),
            2 => tick()? / zero,
            3 => 1 % try { zero } with {},
            4 => kernel { *getenv() /= zero; 0 } @ 1 finally { _ @ _ => {} },
            5 => kernel { getenv()[0] } @ Vec::new() finally { _ @ _ => {} },
            6 => { let mut n = u32::MAX; n <<= 31 + tick()?; n }
            _ => None::<u32>.iter().next().copied().unwrap(),
        }
    } }
}

#[test]
#[cfg(debug_assertions)]
fn a_panic_names_the_line_of_its_operator() {
    if std::env::var_os("PANICS").is_some() {
        return (1..=7).for_each(|case| drop(std::panic::catch_unwind(|| fail(case))));
    }
    let mut child = Command::new(std::env::current_exe().unwrap());
    let output = child.args(["a_panic_names_the_line", "--nocapture"]).env("PANICS", "1").output();
    let printed = String::from_utf8(output.unwrap().stderr).unwrap();
    let places = printed.lines().filter_map(|line| line.split_once(" panicked at "));
    let lines = places.map(|(_, place)| place.split(':').nth(1).unwrap().parse::<u32>().unwrap());
    assert_eq!(lines.map(|line| line - START - 5).collect::<Vec<_>>(), [1, 2, 3, 4, 5, 6, 7]);
}
