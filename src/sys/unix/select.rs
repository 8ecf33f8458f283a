//! Waiting with `select`, on a system whose `poll` is unreliable.

use crate::sys::Direction;
use rustix::event::{
    FdSetElement, FdSetIter, Timespec, fd_set_insert, fd_set_num_elements, select,
};
use std::os::fd::{AsRawFd as _, BorrowedFd};
use std::{io, vec};

/// Waits until one of the descriptors is ready, and gives the index of the first that is.
#[expect(unsafe_code, reason = "`select` takes raw descriptors")]
pub(super) fn first_ready(
    wanted: &[(BorrowedFd<'_>, Direction)],
    timeout: Option<&Timespec>,
) -> io::Result<Option<usize>> {
    let bound = wanted.iter().map(|(fd, _)| fd.as_raw_fd() + 1).max().unwrap_or(0);
    let empty = vec![FdSetElement::default(); fd_set_num_elements(wanted.len(), bound)];
    let mut sets = [empty.clone(), empty];
    for &(fd, direction) in wanted {
        fd_set_insert(&mut sets[direction as usize], fd.as_raw_fd());
    }
    let [reading, writing] = &mut sets;
    // SAFETY: the descriptors are borrowed, so they are open.
    unsafe { select(bound, Some(reading), Some(writing), None, timeout) }?;
    Ok(wanted.iter().position(|&(fd, direction)| {
        FdSetIter::new(&sets[direction as usize]).any(|ready| ready == fd.as_raw_fd())
    }))
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::{io::Write as _, os::fd::AsFd as _};

    #[test]
    fn it_finds_the_first_that_is_ready_in_its_own_direction() {
        let ((reader, mut writer), now) = (io::pipe().unwrap(), Timespec::default());
        let high = rustix::io::fcntl_dupfd_cloexec(&reader, 200).unwrap();
        let room = writer.try_clone().unwrap();
        let wanted = [(high.as_fd(), Direction::Read), (room.as_fd(), Direction::Write)];
        assert_eq!(first_ready(&wanted[..1], Some(&now)).unwrap(), None);
        assert_eq!(first_ready(&wanted, None).unwrap(), Some(1));
        writer.write_all(b"!").unwrap();
        assert_eq!(first_ready(&wanted, None).unwrap(), Some(0));
    }
}
