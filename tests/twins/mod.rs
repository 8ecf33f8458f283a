//! The tests that a runner and its tokio twin must both pass.
//!
//! They are written with `.await`. Both `tests/runners` and `tests/tokio` include them, each with a
//! `pace` module that names its runners and defines these macros:
//!
//! | macro | what it takes |
//! |---|---|
//! | `items!` | definitions, which may be `async fn` |
//! | `now!` | ordinary code |
//! | `block!` | the inside of a `coop!` that raises `io::Error` |
//! | `follow_now!` | the arguments of `follow!` |

mod file;
#[cfg(target_os = "linux")]
mod process;
#[cfg(target_os = "linux")]
mod producer;
mod relay;
#[cfg(target_os = "linux")]
mod signals;
mod states;
mod tcp;
