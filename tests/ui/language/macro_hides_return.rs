use coop_ui::*;

coop! {
    macro_rules! give_up { () => { return Err(Full) }; }
    user fn f() raises Full {
        give_up!();
        //~ raise Full;
    }
}

fn main() {}
