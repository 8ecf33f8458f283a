//! Where an exception goes.

use crate::fixtures::*;
use coop::coop;
use std::num::{ParseFloatError, ParseIntError};

#[derive(Debug, PartialEq, thiserror::Error)]
enum Failure {
    #[error(transparent)]
    Full(#[from] Full),
    #[error(transparent)]
    Number(#[from] ParseIntError),
}

coop! {
    user fn number(text: &str) -> u32 raises ParseIntError, Full {
        if text == "full" {
            raise Full
        }
        text.parse()?
    }
}

#[test]
fn a_list_of_one_type_converts() {
    assert_eq!(coop! { raises Failure; number("full")? }, Err(Failure::Full(Full)));
    assert_eq!(coop! { raises Failure; raise Full }, Err::<(), _>(Failure::Full(Full)));
    let boxed = coop! { raises Box<dyn std::error::Error + Send + Sync>; number("x")? };
    assert!(boxed.unwrap_err().is::<ParseIntError>());
}

#[test]
fn the_innermost_clause_wins_however_its_type_is_spelled() {
    type Alias = Full;
    let caught = coop! { raises Failure;
        try {
            try {
                number("full")?
            } with {
                raise Alias => 1,
            }
        } with {
            raise Full => 2,
            raise Failure => 3,
        }
    };
    assert_eq!(caught, Ok(1));
}

#[test]
fn an_outer_clause_wins_over_conversion() {
    let attempt = |text| {
        coop! { raises anyhow::Error;
            try {
                using Clock @ 0 run {
                    try {
                        number(text)?
                    } with {
                        raise ParseFloatError => 1,
                    }
                } finally {
                    _ @ _ => note("cleaned"),
                }
            } with {
                raise Full => 2,
            }
        }
    };
    assert_eq!(attempt("full").unwrap(), 2);
    assert!(attempt("x").unwrap_err().is::<ParseIntError>());
    assert_eq!(notes(), "cleaned cleaned");
}

#[test]
fn a_type_that_is_inferred_later_is_routed_by_what_it_turns_out_to_be() {
    let attempt = |text: &str| {
        coop! { raises anyhow::Error;
            let parsed: u8 = try {
                let n = text.parse()?;
                let _: f32 = "1".parse()?;
                n
            } with {
                raise ParseFloatError => 0,
            };
            parsed
        }
    };
    assert_eq!(attempt("7").unwrap(), 7);
    assert!(attempt("x").unwrap_err().is::<ParseIntError>());
}

#[test]
fn a_type_parameter_matches_only_a_clause_that_names_it() {
    coop! {
        user fn sort<E>(error: E) -> &'static str raises E {
            try {
                raise error
            } with {
                raise Full => "full",
            }
        }
        user fn catch<E>(error: E) -> &'static str {
            try {
                raise error
            } with {
                raise Full => "full",
                raise E => "own",
            }
        }
    }
    assert_eq!(coop! { raises Full; sort(Full)? }, Err(Full));
    assert_eq!(coop! { catch(Full)? }, "own");
}

#[test]
fn a_sibling_clause_does_not_catch() {
    let caught = coop! { raises Full;
        try {
            raise Broken(0)
        } with {
            return () => 0,
            raise Broken => raise Full,
            raise Full => 1,
        }
    };
    assert_eq!(caught, Err(Full));
}

#[test]
fn clauses_of_one_type_form_one_match() {
    let attempt = |code| {
        coop! {
            try {
                if code > 0 {
                    raise Broken(code)
                }
                code
            } with {
                raise Broken(1): Broken => "one",
                return 0 => "zero",
                raise Broken(n): Broken if n % 2 == 0 => "even",
                return n @ 1.. => unreachable!("{n}"),
                raise Broken => "odd",
            }
        }
    };
    assert_eq!([0, 1, 2, 3].map(attempt), ["zero", "one", "even", "odd"]);
}

#[test]
fn any_type_is_an_exception() {
    let text = String::from("borrowed");
    let caught = coop! {
        let pair = try {
            let pair = (1u8, 'a');
            raise pair
        } with {
            raise (n, c): (u8, char) => format!("{n}{c}"),
        };
        try {
            raise text.as_str()
        } with {
            raise found: &str => pair + found,
        }
    };
    assert_eq!(caught, "1aborrowed");
}

#[test]
fn exceptions_pass_out_of_a_user_block() {
    let caught = coop! {
        kernel {
            setenv(1);
            user {
                number("full")?
            } with {}
        } @ 0 finally {
            return n @ _ => n,
            raise Full @ state => state + 10,
            raise ParseIntError @ _ => 0,
        }
    };
    assert_eq!(caught, 11);
}

#[test]
fn a_type_that_a_set_holds_several_times_goes_to_its_clause() {
    coop! {
        user fn pick<A, B, C>(which: u8, all: (A, B, C)) raises A, B, C {
            match which {
                0 => raise all.0,
                1 => raise all.1,
                _ => raise all.2,
            }
        }
    }
    let twice = |which| {
        coop! { raises char;
            try {
                pick(which, (1_u8, 'x', 3_u8))?;
                0
            } with {
                raise n: u8 => n,
            }
        }
    };
    assert_eq!([0, 1, 2].map(twice), [Ok(1), Err('x'), Ok(3)]);
    let thrice = |which| {
        coop! {
            try {
                pick(which, (1_u8, 2_u8, 3_u8))?;
                0
            } with {
                raise n: u8 => n,
            }
        }
    };
    assert_eq!([0, 1, 2].map(thrice), [1, 2, 3]);
}
