//! A `?` on a `Result` works while a loan lives, however the loan was come by. The macros read this file
//! to find out where one may be alive, so the effect is declared in another.

use crate::loans::*;
use anyhow::{Error, bail, ensure};
use coop::coop;
use coop::task::*;
use futures_executor::block_on;

/// What some code leaves in the table, or its error.
macro_rules! filled {
    ($($code:tt)*) => {
        block_on(coop! { async raises Error;
            using OneTable @ Vec::new() run {
                { $($code)* }
                rows()?.clone()
            }
        })
        .map_err(|error| error.to_string())
    };
}

struct Report;

coop! {
    impl Report {
        user fn rows(&self) -> usize uses Tables {
            rows()?.len()
        }
    }
}

#[test]
fn neither_a_glob_nor_a_method_hides_the_operation() {
    let filled = filled! {
        let lent = rows()?;
        lent.push("7".parse()?);
        let counts = each([Report.rows()])?;
        rows()?.push(counts[0].try_into()?);
    };
    assert_eq!(filled, Ok(vec![7, 1]));
}

#[test]
fn a_generic_argument_may_be_a_reference() {
    assert_eq!(filled!(table("a")?.push("1".parse()?)), Ok(vec![1]));
    assert_eq!(filled!(table(&String::new())?.push("2".parse()?)), Ok(vec![2]));
}

#[test]
fn a_variable_or_a_macro_may_stand_for_the_call() {
    macro_rules! main_table {
        () => {
            table("main")
        };
    }
    assert_eq!(filled!(let call = rows(); call?.push("1".parse()?)), Ok(vec![1]));
    assert_eq!(filled!(main_table!()?.push("2".parse()?)), Ok(vec![2]));
}

#[test]
fn a_loan_may_outlive_its_statement() {
    fn keep<T>(place: &mut Vec<T>, value: T) -> Result<(), Error> {
        place.push(value);
        Ok(())
    }
    let filled = filled! {
        let mut kept = Vec::new();
        keep(&mut kept, rows()?)?;
        kept[0].push("1".parse()?);
    };
    assert_eq!(filled, Ok(vec![1]));
}

#[test]
fn a_loan_may_come_from_an_earlier_round() {
    let filled = filled! {
        let mut kept = None;
        for text in ["1", "2"] {
            ensure!(text.parse::<u8>()? > 0);
            let number = text.parse()?;
            if kept.is_none() {
                kept = Some(rows()?);
            }
            kept.as_mut().unwrap().push(number);
        }
    };
    assert_eq!(filled, Ok(vec![1, 2]));
}

#[test]
fn a_message_may_try_a_result() {
    let message = |case: u8, text: &str| {
        let (word, mut order) = (String::from("word"), 0..);
        let filled = filled! {
            let lent = rows()?;
            ensure!(case != 0, "{} {}", lent.len(), text.parse::<u8>()?);
            ensure!(case != 1, format!("{} {}", lent.len(), text.parse::<u8>()?));
            ensure!(text.parse::<u8>()? != case, "{word} is {case}");
            if case == 3 {
                bail!(
                    "{:?} {:?} {:3$} {last} {word}",
                    order.next(),
                    std::future::ready(order.next().ok_or(std::fmt::Error)).await?,
                    word,
                    lent.len() + 5,
                    last = text.parse::<u8>()?,
                );
            }
            lent.push(case);
        };
        filled.map_or_else(|error| error, |rows| format!("{rows:?}"))
    };
    assert_eq!(
        [0, 1, 2, 3, 4].map(|case| message(case, "2")),
        ["0 2", "0 2", "word is 2", "Some(0) 1 word  2 word", "[4]"]
    );
    assert_eq!(message(0, "x"), "invalid digit found in string");
}
