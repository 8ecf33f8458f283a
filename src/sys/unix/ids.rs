//! Users and groups that a user namespace has no number for.
//!
//! Linux shows each as the overflow id, which may also be a real one inside the namespace.

/// The owner of a file, unless it cannot be told from other users.
pub(super) fn user(id: u32) -> Option<u32> {
    Some(id).filter(|&id| !is_unknown(id, "uid"))
}

/// Likewise for its group.
pub(super) fn group(id: u32) -> Option<u32> {
    Some(id).filter(|&id| !is_unknown(id, "gid"))
}

#[cfg(any(target_os = "linux", target_os = "android"))]
fn is_unknown(id: u32, kind: &str) -> bool {
    use std::{format, fs::read_to_string};
    const USUAL_OVERFLOW: u32 = 65534;

    let overflow = read_to_string(format!("/proc/sys/kernel/overflow{kind}"));
    if id != overflow.ok().and_then(|text| text.trim().parse().ok()).unwrap_or(USUAL_OVERFLOW) {
        return false;
    }
    // Each line maps a range, and ends with its length.
    let length = |line: &str| line.split_whitespace().next_back()?.parse::<u64>().ok();
    read_to_string(format!("/proc/self/{kind}_map"))
        .is_ok_and(|map| map.lines().filter_map(length).sum::<u64>() < u32::MAX.into())
}

#[cfg(not(any(target_os = "linux", target_os = "android")))]
fn is_unknown(_: u32, _: &str) -> bool {
    false
}
