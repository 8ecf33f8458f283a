//! Ends the adapters' blocks in every way, at every step.

use crate::pace::sweep;
use crate::support::isolated;
use crate::sweep::Ending;
use coop::tokio::io::{Sink, Source, read, write};
use tokio::io::BufWriter;

#[test]
fn adapters() {
    isolated(|| {
        sweep(2, |plan| {
            let (mut input, mut output) = ("ab".as_bytes(), Vec::new());
            follow_now!(
                plan,
                Source::new(),
                &mut input,
                [read(&mut [0]).await?, read(&mut [0]).await?]
            );
            assert_eq!(input, &b"ab"[plan.steps..]);
            follow_now!(
                plan,
                Sink::new(),
                Sink::adopt(BufWriter::new(&mut output)),
                [write(b"a").await?, write(b"b").await?]
            );
            let is_flushed = matches!(plan.ending, Ending::Return | Ending::Raise);
            assert_eq!(output, b"ab"[..if is_flushed { plan.steps } else { 0 }]);
        });
    });
}
