//! Who may use a file, carried over to its replacement. What cannot be carried is narrowed.

use super::acl::{self, Acl};
use super::attributes::{self, is_absence, is_refusal};
use super::ids;
use std::fs::{File, Metadata, Permissions};
use std::os::unix::fs::{MetadataExt as _, PermissionsExt as _, fchown};
use std::{io, path::Path, vec::Vec};

const SET_USER_ID: u32 = 0o4000;
const SET_GROUP_ID: u32 = 0o2000;
const GROUP_AND_OTHERS: u32 = 0o077;

/// These vouch for the old content, or grant it powers. The kernel drops or redoes them on a write.
const OF_THE_CONTENT: [&[u8]; 3] = [b"security.capability", b"security.ima", b"security.evm"];

/// A file's owner, group, mode, access control list and extended attributes.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Access {
    /// Each is `None` if it is from outside our user namespace, and so cannot be set.
    owner: Option<u32>,
    group: Option<u32>,
    mode: u32,
    acl: Option<Acl>,
    attributes: Vec<(Vec<u8>, Vec<u8>)>,
    /// Apple's list is no attribute.
    #[cfg(target_vendor = "apple")]
    apple_acl: Option<super::apple::Acl>,
}

impl Access {
    pub(crate) fn of(path: &Path, found: &Metadata) -> io::Result<Self> {
        let mut mode = found.mode() & 0o7777;
        let acl = unless_faulty(attributes::get(path, acl::ATTRIBUTE))?;
        if acl.as_ref().is_err_and(|error| !is_absence(error)) {
            // The group's bits may be the mask of a list that we cannot see.
            mode &= !GROUP_AND_OTHERS;
        }
        #[cfg(target_vendor = "apple")]
        let apple_acl = unless_faulty(super::apple::acl_of(path))?.unwrap_or_else(|_| {
            // The list that we cannot see may deny what the mode allows.
            mode &= !GROUP_AND_OTHERS;
            None
        });
        let mut attributes = Vec::new();
        for name in if_allowed(attributes::names(path))?.unwrap_or_default() {
            if name != acl::ATTRIBUTE
                && !OF_THE_CONTENT.contains(&name.as_slice())
                && let Some(value) = if_allowed(attributes::get(path, &name))?
            {
                attributes.push((name, value));
            }
        }
        let (owner, group) = (ids::user(found.uid()), ids::group(found.gid()));
        Ok(Self {
            owner,
            group,
            mode,
            acl: acl.ok().map(Acl),
            attributes,
            #[cfg(target_vendor = "apple")]
            apple_acl,
        })
    }

    /// Gives these rights to `file`. At no moment can anyone open it who could not open the old one.
    pub(crate) fn give(&self, file: &File) -> io::Result<()> {
        let (mut mode, mut acl) = (self.mode, self.acl.clone());
        // Some file systems refuse every mode but their own, which is what the last step wants.
        drop(set_mode(file, 0o600));

        drop(unless_faulty(fchown(file, None, self.group))?);
        if Some(file.metadata()?.gid()) != self.group {
            let both = mode >> 3 & mode & 0o7;
            let narrowed = acl.as_mut().map_or(both << 3 | both, Acl::narrow);
            mode &= !(SET_GROUP_ID | GROUP_AND_OTHERS) | narrowed;
        }
        for (name, value) in &self.attributes {
            if_allowed(attributes::set(file, name, value))?;
        }
        let is_listed = match &acl {
            Some(acl) => unless_faulty(attributes::set(file, acl::ATTRIBUTE, &acl.0))?.is_ok(),
            // The file may have inherited its directory's default list.
            None => unless_faulty(attributes::remove(file, acl::ATTRIBUTE))?
                .err()
                .is_none_or(|e| is_absence(&e)),
        };
        // No mode can narrow what this list allows, so a failure is an error.
        #[cfg(target_vendor = "apple")]
        super::apple::set_acl(file, self.apple_acl.as_ref())?;
        if !is_listed {
            mode &= !GROUP_AND_OTHERS;
        }
        set_mode(file, mode & !(SET_USER_ID | SET_GROUP_ID))?;

        // The owner comes last, as the steps above need the file to be ours. It clears set-id bits.
        drop(unless_faulty(fchown(file, self.owner, None))?);
        if Some(file.metadata()?.uid()) != self.owner {
            mode &= !SET_USER_ID;
        }
        if mode & (SET_USER_ID | SET_GROUP_ID) == 0 { Ok(()) } else { set_mode(file, mode) }
    }
}

/// On FAT, CIFS or NTFS every file may have one mode, and `chmod` be refused even for that.
fn set_mode(file: &File, mode: u32) -> io::Result<()> {
    file.set_permissions(Permissions::from_mode(mode))
        .or_else(|error| if file.metadata()?.mode() & 0o7777 == mode { Ok(()) } else { Err(error) })
}

/// Lifts a fault of the system out of a result. It does not show that a right cannot be carried over,
/// so narrowing would take that right away for no reason, and in silence.
fn unless_faulty<T>(result: io::Result<T>) -> io::Result<io::Result<T>> {
    match result {
        Err(error)
            if matches!(error.raw_os_error(), Some(libc::EIO | libc::ENOMEM | libc::ESTALE)) =>
        {
            Err(error)
        }
        result => Ok(result),
    }
}

fn if_allowed<T>(result: io::Result<T>) -> io::Result<Option<T>> {
    match result {
        Err(error) if is_refusal(&error) => Ok(None),
        result => result.map(Some),
    }
}
