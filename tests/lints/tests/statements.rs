//! Every statement of `#[coop::scope]`, which needs `std`, under the lint groups of the library.
#![forbid(unsafe_code)]
#![deny(warnings, missing_docs, rust_2018_idioms, rust_2024_compatibility, unused, unreachable_pub)]
#![deny(unused_qualifications, unused_lifetimes, unused_results, trivial_casts)]
#![deny(clippy::all, clippy::pedantic, clippy::nursery)]

use coop::runner;
use coop::scope::Ending;
use std::future::{ready, Future};
use std::num::ParseIntError;
use std::pin::pin;
use std::task::{Context, Poll, Waker};

runner! {
    struct Tally<'a> @ &'a mut u32 {
        finally {
            return _ @ count => *count += 1,
            _ | drop @ _ => {}
        }
    }
}

#[coop::scope]
fn now(text: &str, log: &mut Vec<u32>) -> Result<u32, ParseIntError> {
    let mut count = 0;
    always!(log.push(count));
    always!(|ending| count += u32::from(ending == Ending::Success));
    on_failure!(log.clear());
    on_success!(log.push(text.parse()?));
    for round in 0..4 {
        on_failure!(log.push(round));
        let tally = using!(Tally::new(), &mut count);
        match round {
            0 => commit!(continue),
            1 => discard!(continue),
            2 => **tally += 10,
            _ => commit!(break),
        }
    }
    let doubled = {
        always!(log.push(0));
        text.parse::<u32>()? * 2
    };
    Ok(doubled)
}

#[coop::scope]
async fn later(text: &str, log: &mut Vec<u32>) -> Option<u32> {
    let mut count = 0;
    always!(log.push(count));
    always!(|ending| count += ready(u32::from(ending == Ending::Success)).await);
    on_failure!(log.push(ready(None).await?));
    on_success!(log.push(ready(1).await));
    on_failure!(log.clear());
    let tally = using!(Tally::new(), ready(&mut count).await);
    if text.is_empty() {
        discard!(return Some(0));
    }
    **tally += ready(10).await;
    text.parse().ok()
}

#[coop::scope]
fn fill(mut buffer: &mut [u8], left: &mut usize) {
    always!(*left = buffer.len());
    while buffer.len() > 1 {
        buffer[0] = 1;
        buffer = &mut buffer[2..];
    }
}

#[test]
fn every_statement_runs_in_edition_2021() {
    let (mut log, mut left) = (Vec::new(), 0);
    assert_eq!(now("7", &mut log), Ok(14));
    let poll = pin!(later("8", &mut log)).poll(&mut Context::from_waker(Waker::noop()));
    fill(&mut [0; 5], &mut left);
    assert_eq!((poll, log, left), (Poll::Ready(Some(8)), vec![1, 0, 7, 14, 1, 12], 1));
}
