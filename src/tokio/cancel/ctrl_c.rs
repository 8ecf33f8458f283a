//! SIGINT, SIGTERM and SIGHUP as a token.

use crate::os::error::{Name, Step as _};
use crate::sys::signal::{self, Claim};
use crate::sys::tokio::rung;
use core::mem;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::{io, vec::Vec};
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;

/// Catches Ctrl-C, and cancels a token when it comes.
///
/// It catches the same signals as [`Interruptible`](crate::interrupt::Interruptible), on Windows
/// and macOS too, and counts them in the same way. So a second one ends the process, and one that
/// is being ignored stays ignored.
///
/// While it lives, it sets aside any other handler of these signals, such as that of
/// `tokio::signal`. Once it is dropped, the signals act as they did before.
///
/// No runner knows of the token. To stop a commit after Ctrl-C, call
/// [`interrupt::check`](crate::interrupt::check) just before it.
///
/// # Examples
///
/// ```
/// use coop::{task::until, tokio::cancel::CtrlC};
///
/// # async fn serve() {}
/// # #[tokio::main(flavor = "current_thread")] async fn main() -> std::io::Result<()> {
/// let ctrl_c = CtrlC::catch()?;
/// if until(ctrl_c.token().cancelled_owned(), serve()).await.is_none() {
///     eprintln!("stopped by Ctrl-C, after cleaning up");
/// }
/// # Ok(()) }
/// ```
#[derive(Debug)]
#[must_use = "the signals are caught only until this is dropped"]
pub struct CtrlC {
    token: Arc<CancellationToken>,
    listener: JoinHandle<()>,
    claim: Claim,
}

/// The token of every [`CtrlC`] that lives, until a signal comes.
fn tokens() -> MutexGuard<'static, Vec<Arc<CancellationToken>>> {
    static TOKENS: Mutex<Vec<Arc<CancellationToken>>> = Mutex::new(Vec::new());
    TOKENS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Cancels the tokens if a signal has come. Their listeners may never get to run, when the code
/// that asks is keeping the only thread busy.
pub(super) fn deliver() {
    if signal::settled_request().is_some() {
        let mut tokens = tokens();
        // With the list locked, no token can be that of a later installation of the handler.
        let struck = if signal::request().is_some() { mem::take(&mut *tokens) } else { Vec::new() };
        drop(tokens);
        struck.iter().for_each(|token| token.cancel());
    }
}

impl CtrlC {
    /// Starts to catch Ctrl-C.
    ///
    /// # Errors
    ///
    /// Fails if the system cannot set the handler up, as when the process has run out of file
    /// descriptors.
    ///
    /// # Panics
    ///
    /// Panics outside a tokio runtime that has I/O enabled.
    pub fn catch() -> io::Result<Self> {
        let name = Name("signals".into());
        let claim = Claim::new().step("catch", &name)?;
        let rung = rung(&claim).step("catch", &name)?;
        let token = Arc::new(CancellationToken::new());
        let trigger = token.clone();
        let listener = tokio::spawn(async move {
            if rung.await {
                trigger.cancel();
            }
        });
        tokens().push(token.clone());
        deliver();
        Ok(Self { token, listener, claim })
    }

    /// Returns the token that the first signal cancels.
    #[must_use]
    pub fn token(&self) -> CancellationToken {
        CancellationToken::clone(&self.token)
    }
}

impl Drop for CtrlC {
    fn drop(&mut self) {
        self.listener.abort();
        tokens().retain(|token| !Arc::ptr_eq(token, &self.token));
        let mut has_come = false;
        self.claim.release(|_| {
            has_come = true;
            true
        });
        if has_come {
            self.token.cancel();
        }
    }
}
