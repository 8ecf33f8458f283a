use coop_ui::*;

coop! {
    user fn f() raises Full {
        throw Full;
        //~ raise Full;
    }
}

fn main() {}
