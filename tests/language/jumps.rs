//! `return`, `break` and `continue` around blocks.

use crate::fixtures::*;
use coop::coop;

#[test]
fn jumps_pass_through_try_and_user_blocks() {
    let visited = coop! {
        kernel {
            'outer: for row in 0..5 {
                for column in 0..5 {
                    try {
                        user {
                            if column == 1 {
                                continue;
                            } else if column == 3 {
                                break;
                            }
                        } with {}
                        if row == 2 {
                            break 'outer;
                        }
                    } with {
                        raise Full => {}
                    }
                    getenv().push(row * 10 + column);
                }
            }
            let found = loop {
                try {
                    break 7;
                } with {}
            };
            try {
                return found;
            } with {}
        } @ Vec::new() finally {
            return found @ visited => (found, visited),
        }
    };
    assert_eq!(visited, (7, vec![0, 2, 10, 12]));
}

#[test]
fn jumps_in_a_clause_belong_to_the_code_around_the_block() {
    coop! {
        user fn first_above(limit: u32) -> u32 {
            for start in 0.. {
                try {
                    using Clock @ start run {
                        tick()?
                    } finally {
                        return n @ _ if n > limit => return n,
                        return 1 @ _ => continue,
                        return n @ _ => note(n),
                    }
                } with {}
                if start > 9 {
                    break;
                }
            }
            0
        }
    }
    assert_eq!((coop! { first_above(3)? }, notes().as_str()), (4, "2 3"));
}

#[test]
fn return_in_a_last_block_is_finalised() {
    coop! {
        user fn early(stop: bool) -> u32 {
            using Clock @ 0 run {
                using Cell::new() @ 0u8 forward Tick run {
                    if stop {
                        return 0;
                    }
                    tick()?
                } finally {
                    _ @ _ => note("inner"),
                }
            } finally {
                _ @ ticks => note(ticks),
            }
        }
    }
    assert_eq!(
        (coop! { (early(true)?, early(false)?) }, notes().as_str()),
        ((0, 1), "inner 0 inner 1")
    );
}

#[test]
fn return_ends_a_coop_block_and_not_its_function() {
    let value = coop! {
        if notes().is_empty() {
            return 1;
        }
        2
    };
    assert_eq!(value, 1);
}

#[test]
fn closures_and_nested_code_keep_their_own_jumps() {
    let results = coop! { raises Full;
        fn item(text: &str) -> Option<char> {
            text.chars().next()?.to_uppercase().next()
        }
        let closure = |text: &str| -> Result<u8, std::num::ParseIntError> {
            if text.is_empty() {
                return Ok(0);
            }
            Ok(text.parse::<u8>()? + 1)
        };
        let nested = coop! { raises Broken;
            if item("").is_none() {
                raise Broken(1)
            }
            0
        };
        (item("a"), closure("").ok(), closure("x").ok(), nested)
    };
    assert_eq!(results, Ok((Some('A'), Some(0), None, Err(Broken(1)))));
}
