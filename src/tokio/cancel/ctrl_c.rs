//! SIGINT and SIGTERM as a token.

use crate::os::error::{Name, Step as _};
use crate::os::signals::Claim;
use std::io;
use tokio::io::Interest;
use tokio::net::unix::pipe::Receiver;
use tokio::task::JoinHandle;
use tokio_util::sync::CancellationToken;

/// Cancels a token at the first SIGINT or SIGTERM. A second one ends the process.
///
/// While it lives it displaces any other handler of the two signals, such as that of
/// `tokio::signal`. Once it is dropped they act as they did before.
#[derive(Debug)]
#[must_use = "the signals are caught only until this is dropped"]
pub struct CtrlC {
    token: CancellationToken,
    listener: JoinHandle<()>,
    _claim: Claim,
}

impl CtrlC {
    /// Starts to catch the signals.
    ///
    /// # Panics
    ///
    /// Outside a tokio runtime that has I/O enabled.
    pub fn catch() -> io::Result<Self> {
        let name = Name("SIGINT and SIGTERM".into());
        let claim = Claim::new().step("catch", &name)?;
        let bell = (claim.bell.try_clone())
            .and_then(|bell| Receiver::from_owned_fd(bell.into()))
            .step("catch", &name)?;
        let token = CancellationToken::new();
        let trigger = token.clone();
        let listener = tokio::spawn(async move {
            // The pipe also wakes its reader when it is closed, which is no signal.
            if bell.ready(Interest::READABLE).await.is_ok_and(|ready| !ready.is_read_closed()) {
                trigger.cancel();
            }
        });
        Ok(Self { token, listener, _claim: claim })
    }

    /// The token.
    #[must_use]
    pub fn token(&self) -> CancellationToken {
        self.token.clone()
    }
}

impl Drop for CtrlC {
    fn drop(&mut self) {
        self.listener.abort();
    }
}
