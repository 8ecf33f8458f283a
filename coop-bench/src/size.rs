//! The size of a future whose block has paired states of 4 KiB, each with a clause that awaits.

use coop::{coop, runner};
use std::future::ready;
use std::hint::black_box;

type Page = [u8; 4096];

/// The bytes of one future, with runners and by hand.
pub struct Size {
    /// Its name in tables and on the command line.
    pub name: &'static str,
    /// With a `using` block.
    pub ours: usize,
    /// With locals, each of which is moved into an `async fn` that closes it.
    pub plain: usize,
}

runner! {
    struct Closing @ Page {
        async finally {
            _ @ page => {
                ready(()).await;
                black_box(&page);
            }
            drop @ _ => {}
        }
    }
}

async fn close(page: Page) {
    ready(()).await;
    black_box(&page);
}

macro_rules! size {
    ($name:literal, $($page:ident $runner:ident),*) => {
        Size {
            name: $name,
            ours: size_of_val(&coop! { async;
                using ($($runner,)*) @ ($({ let $page = [0; 4096]; $page },)*) run { ready(()).await }
            }),
            plain: size_of_val(&async {
                $(let mut $page = [0; 4096]; black_box(&mut $page);)*
                ready(()).await;
                $(close($page).await;)*
            }),
        }
    };
}

/// With three states and with six, to show how it grows.
pub fn sizes() -> [Size; 2] {
    [
        size!("future_3", a Closing, b Closing, c Closing),
        size!("future_6", a Closing, b Closing, c Closing, d Closing, e Closing, f Closing),
    ]
}
