use coop_ui::*;

coop! {
    user fn f() raises Full {
        raise(Full);
        //~ raise Full;
    }
}

fn main() {}
