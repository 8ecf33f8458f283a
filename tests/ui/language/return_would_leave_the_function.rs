use coop_ui::*;

coop! {
    user fn f() -> u32 {
        using Quiet run { return 1; };
        //~ using Quiet run { return 1; } finally { return n @ _ => return n };
        2
    }
}

fn main() {}
