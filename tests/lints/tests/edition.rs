//! Bodies follow the rules of their own crate's edition, which is 2021 here.

use coop::coop;
use std::cell::RefCell;

struct Noisy<'a>(&'static str, &'a RefCell<Vec<&'static str>>);

impl Drop for Noisy<'_> {
    fn drop(&mut self) {
        self.1.borrow_mut().push(self.0);
    }
}

macro_rules! twice {
    ($log:ident $body:block) => {
        fn plain(_argument: Noisy, $log: &RefCell<Vec<&'static str>>) -> usize $body
        coop! { user fn ours(_argument: Noisy, $log: &RefCell<Vec<&'static str>>) -> usize $body }
    };
}

twice!(log {
    let _local = Noisy("local", log);
    if let 0 = Noisy("condition", log).0.len() {} else { log.borrow_mut().push("else") }
    let gen = 1;
    Noisy("tail", log).0.len() + gen
});

#[test]
fn temporaries_live_as_long_as_in_a_plain_function() {
    let log = RefCell::default();
    let expected = (5, vec!["else", "condition", "local", "tail", "argument"]);
    assert_eq!((plain(Noisy("argument", &log), &log), log.take()), expected);
    assert_eq!((coop! { ours(Noisy("argument", &log), &log)? }, log.take()), expected);
}

#[test]
fn every_construct_runs_without_std() {
    assert_eq!(coop_lints::blocks(9), Ok(1 + 3 + (9 + 2) + 1));
}

#[test]
fn a_block_follows_its_crates_edition_too() {
    let log = RefCell::default();
    coop! {
        let _local = Noisy("local", &log);
        Noisy("tail", &log).0.len()
    };
    assert_eq!(log.take(), ["local", "tail"]);
}
