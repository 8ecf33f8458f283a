//! What happens around each poll of async code: cancellation, panics, and the marks of blocks.
//!
//! Cancellation and marks live in thread-locals, which reach through plain futures. Without `std`
//! there are none, and nothing is ever cancelled, caught or reported.
//!
//! # Cancellation
//!
//! Each body, and each future that a *driver* such as `until` may cancel, is polled through a `Watch`,
//! which puts its *frame* on the thread for that poll. A block with clauses, a clause that is waiting
//! and a `shield` are *live*, and so is any watch with something live inside. A live watch that is
//! pending *enrols* in the frame around it, and stays enrolled until it ends or is dropped.
//!
//! To cancel a watch with nothing live inside is to drop its code. Any other calls the roll: it wakes
//! what is enrolled, and polls its code with a *request* in its frame, which each watch inside sees and
//! obeys in the same way. Once a cancelled block's clause has run, the code after it waits for ever. So
//! the next watch outward has nothing live inside, and so on up to the driver.

pub(crate) mod body;
#[cfg(feature = "std")]
pub(crate) mod clause;
#[cfg(feature = "std")]
pub(crate) mod driven;
#[cfg(feature = "std")]
pub(crate) mod frame;
pub(crate) mod interruption;
pub(crate) mod panic;
#[cfg(feature = "std")]
pub(crate) mod presence;
pub(crate) mod role;
#[cfg(feature = "std")]
pub(crate) mod roll;
#[cfg(feature = "std")]
pub(crate) mod shield;
pub(crate) mod text;
#[cfg(feature = "std")]
pub(crate) mod unreceived;
#[cfg(feature = "std")]
pub(crate) mod until;
#[cfg_attr(not(feature = "std"), path = "unwatched.rs")]
pub(crate) mod watch;
pub(crate) mod whole;

#[cfg(not(feature = "std"))]
pub(crate) use watch as clause;
