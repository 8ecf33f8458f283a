//! The size of a future with clean-up statements, against that of the same function with none.

use std::{future::ready, hint::black_box, io};

/// The bytes of a function of nine steps, by how many of them are followed by an `on_failure!`.
pub struct Growth {
    /// Its name in tables and on the command line.
    pub name: &'static str,
    /// With no statement, and with two, four and eight.
    pub bytes: [usize; 4],
}

/// Holds `N` bytes while it waits.
async fn step<const N: usize>(_number: u8, key: &str) -> io::Result<()> {
    let mut buffer = [0_u8; N];
    black_box((&mut buffer, key));
    ready(Ok(())).await
}

/// The steps in the first list have a statement, and those in the second have none.
macro_rules! bytes {
    ($held:literal, $key:ident, $action:tt, [$($with:literal)*], [$($without:literal)*]) => {{
        #[coop::scope]
        async fn function($key: &str) -> io::Result<()> {
            $(step::<$held>($with, $key).await?; on_failure! $action;)*
            $(step::<$held>($without, $key).await?;)*
            step::<$held>(9, $key).await
        }
        size_of_val(&function(""))
    }};
}

macro_rules! growth {
    ($name:literal, $held:literal, |$key:ident| $($action:tt)*) => {
        Growth {
            name: $name,
            bytes: [
                bytes!($held, $key, ($($action)*), [], [1 2 3 4 5 6 7 8]),
                bytes!($held, $key, ($($action)*), [1 2], [3 4 5 6 7 8]),
                bytes!($held, $key, ($($action)*), [1 2 3 4], [5 6 7 8]),
                bytes!($held, $key, ($($action)*), [1 2 3 4 5 6 7 8], []),
            ],
        }
    };
}

/// With small steps and large ones, and with actions that await and that do not.
pub fn growths() -> [Growth; 4] {
    [
        growth!("scope_future_64", 64, |key| _ = black_box(key)),
        growth!("scope_future_4096", 4096, |key| _ = black_box(key)),
        growth!("scope_future_64_awaiting", 64, |key| step::<64>(0, key).await?),
        growth!("scope_future_4096_awaiting", 4096, |key| step::<4096>(0, key).await?),
    ]
}
