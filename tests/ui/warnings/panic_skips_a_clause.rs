#![forbid(deprecated)]
use coop_ui::*;

coop! {
    user fn f(undone: &mut bool) {
        using Quiet run {} finally { _ @ _ => *undone = true }
        //~ using Quiet run {} finally { _ | drop @ _ => *undone = true } using Lines @ vec![] run {} finally { _ @ lines => drop(lines) }
    }
}

fn main() {}
