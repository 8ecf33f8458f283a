//! Linux's access control lists, as their extended attribute holds them.
//!
//! After a header of four bytes, each entry is a tag and rights of two bytes, and an id of four,
//! all little-endian.

use std::vec::Vec;

pub(super) const ATTRIBUTE: &[u8] = b"system.posix_acl_access";

const OWNING_GROUP: u8 = 0x04;
const NAMED_GROUP: u8 = 0x08;
const MASK: u8 = 0x10;
const OTHERS: u8 = 0x20;

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Acl(pub(super) Vec<u8>);

impl Acl {
    /// The rights that every entry with one of these tags grants.
    fn common(&self, tags: &[u8]) -> u8 {
        let entries = self.0.get(4..).unwrap_or_default().chunks_exact(8);
        entries.filter(|entry| tags.contains(&entry[0])).fold(0o7, |all, entry| all & entry[2])
    }

    fn set(&mut self, tag: u8, rights: u8) {
        let entries = self.0.get_mut(4..).unwrap_or_default().chunks_exact_mut(8);
        entries.filter(|entry| entry[0] == tag).for_each(|entry| entry[2] = rights);
    }

    /// Prepares the list for a file of another group, and gives the mode's bits for the group and
    /// others. The old group's members become others, and the new group's were others or in any
    /// group.
    pub(super) fn narrow(&mut self) -> u32 {
        let others = self.common(&[OWNING_GROUP, MASK, OTHERS]);
        self.set(OWNING_GROUP, others & self.common(&[NAMED_GROUP]));
        self.set(OTHERS, others);
        u32::from(self.common(&[MASK]) << 3 | others)
    }
}
