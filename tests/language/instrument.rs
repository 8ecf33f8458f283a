//! `#[instrument]` spans the code that runs.

use crate::fixtures::{Full, note, notes};
use coop::{coop, runner};
use std::fmt::Debug;
use tracing::field::Field;
use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Metadata, Subscriber};

/// Notes each span, event, entry and exit.
struct Journal;

fn show(field: &Field, value: &dyn Debug) {
    note(format!("{field}={value:?}"));
}

impl Subscriber for Journal {
    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }
    fn new_span(&self, span: &Attributes<'_>) -> Id {
        note(format!("{}:{}", span.metadata().level(), span.metadata().name()));
        span.record(&mut show);
        Id::from_u64(1)
    }
    fn record(&self, _: &Id, values: &Record<'_>) {
        values.record(&mut show);
    }
    fn record_follows_from(&self, _: &Id, _: &Id) {}
    fn event(&self, event: &Event<'_>) {
        note(event.metadata().level());
        event.record(&mut show);
    }
    fn enter(&self, _: &Id) {
        note("(");
    }
    fn exit(&self, _: &Id) {
        note(")");
    }
}

fn traced<T>(code: impl FnOnce() -> T) -> String {
    tracing::subscriber::with_default(Journal, code);
    notes()
}

#[derive(Debug)]
struct Shelf;

coop! {
    effect Stock {
        fn count(item: &str) -> u32;
    }

    #[tracing::instrument(skip(secret), fields(size = secret.len(), later), ret, err)]
    user fn order(id: u32, (item, _): (&str, u8), secret: &str) -> u32 raises Full {
        note("body");
        if id == 0 {
            raise Full
        }
        id + (item.len() + secret.len()) as u32
    }

    impl Shelf {
        #[cfg_attr(
            all(),
            tracing::instrument(name = "waiting", level = "debug", err(Debug, level = "warn"))
        )]
        async kernel fn wait(&self) @ u8 raises u8, bool {
            note("before");
            tokio::task::yield_now().await;
            raise true
        }
    }
}

runner! {
    struct Store {
        size: u32,
    } {
        impl Stock {
            #[tracing::instrument(skip_all, fields(self.size = self.size, %item), ret(Display))]
            fn count(item: &str) -> u32 {
                self.size
            }
        }
    }
}

#[test]
fn a_span_covers_the_body_and_records_only_the_users_parameters() {
    let run = |id| {
        traced(|| {
            coop! { raises Full;
                let call = order(id, ("tea", 0), "pw");
                note("built");
                call?
            }
        })
    };
    assert_eq!(run(1), r#"built INFO:order id=1 item="tea" size=2 ( body INFO return=6 )"#);
    assert_eq!(run(0), r#"built INFO:order id=0 item="tea" size=2 ( body ERROR error=full )"#);
}

#[test]
fn an_async_body_leaves_its_span_while_it_waits() {
    let block = coop! { async;
        kernel {
            Shelf.wait().await?
        } @ 0 finally {
            return () @ _ => {}
            raise u8 @ _ => {}
            raise bool @ _ => {}
        }
    };
    let journal = traced(|| futures_executor::block_on(block));
    assert!(
        journal.starts_with("DEBUG:waiting self=Shelf ( before ) ( WARN error=true )"),
        "{journal}"
    );
}

#[test]
fn a_co_operation_has_a_span_too() {
    let journal = traced(|| coop! { using Store { size: 3 } run { count("tea")? } });
    assert_eq!(journal, "INFO:count self.size=3 item=tea ( INFO return=3 )");
}
