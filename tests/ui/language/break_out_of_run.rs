use coop_ui::*;

coop! {
    user fn f() {
        loop { using Quiet run { break; } }
        //~ loop { using Quiet run {} finally { return () @ _ => break } }
    }
}

fn main() {}
