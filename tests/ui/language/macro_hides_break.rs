use coop_ui::*;

coop! {
    macro_rules! leave { () => { break }; }
    user fn f() {
        loop { using Quiet run { leave!() } }
        //~ loop { using Quiet run {} leave!() }
    }
}

fn main() {}
