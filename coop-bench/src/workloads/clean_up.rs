//! Calls of a function with clean-up, which is never inlined. A step is one call, and one in eight fails.

use crate::{Style, Workload};
use std::{cell::Cell, hint::black_box};

pub const ALWAYS: Workload = Workload {
    name: "scope_always",
    programs: &[
        (Style::Ours, |n| calls(n, ours::always)),
        (Style::Scopeguard, |n| calls(n, guarded::always)),
    ],
    baseline: Style::Scopeguard,
    target: Some(1.1),
    expected: |n| n - n / 8,
    steps: |n| n,
    small: (20, 18),
    large: (8_000_000, 7_000_000),
    counted: 200_000,
    timed: 10_000_000,
};

pub const ROLLBACK: Workload = Workload {
    name: "scope_rollback",
    programs: &[
        (Style::Ours, |n| calls(n, ours::rollback)),
        (Style::Scopeguard, |n| calls(n, guarded::rollback)),
    ],
    expected: |n| 4 * (n - n / 8),
    small: (20, 72),
    large: (8_000_000, 28_000_000),
    ..ALWAYS
};

struct Refused;

type Total = Cell<u64>;

fn calls(n: u64, function: impl Fn(&Total, bool) -> Result<(), Refused>) -> u64 {
    let total = Cell::new(0);
    for call in 1..=n {
        let _ = black_box(function(&total, call % 8 != 0));
    }
    total.get()
}

/// It can fail and it can panic, so both sides need all their paths.
fn add(total: &Total, is_allowed: bool) -> Result<(), Refused> {
    if !black_box(is_allowed) {
        return Err(Refused);
    }
    total.set(black_box(total.get()).checked_add(1).expect("the total fits"));
    Ok(())
}

fn undo(total: &Total) {
    total.set(total.get() - 1);
}

mod ours {
    use super::{Refused, Total, add, undo};

    #[inline(never)]
    #[coop::scope]
    pub fn always(total: &Total, is_allowed: bool) -> Result<(), Refused> {
        add(total, true)?;
        always!(undo(total));
        add(total, is_allowed)
    }

    #[inline(never)]
    #[coop::scope]
    pub fn rollback(total: &Total, is_allowed: bool) -> Result<(), Refused> {
        add(total, true)?;
        on_failure!(undo(total));
        add(total, true)?;
        on_failure!(undo(total));
        add(total, true)?;
        on_failure!(undo(total));
        add(total, is_allowed)
    }
}

mod guarded {
    use super::{Refused, Total, add, undo};
    use scopeguard::{ScopeGuard, guard};

    #[inline(never)]
    pub fn always(total: &Total, is_allowed: bool) -> Result<(), Refused> {
        add(total, true)?;
        let _guard = guard(total, undo);
        add(total, is_allowed)
    }

    #[inline(never)]
    pub fn rollback(total: &Total, is_allowed: bool) -> Result<(), Refused> {
        add(total, true)?;
        let first = guard(total, undo);
        add(total, true)?;
        let second = guard(total, undo);
        add(total, true)?;
        let third = guard(total, undo);
        add(total, is_allowed)?;
        ScopeGuard::into_inner(third);
        ScopeGuard::into_inner(second);
        ScopeGuard::into_inner(first);
        Ok(())
    }
}
