use coop_ui::*;

coop! {
    user fn f() raises Empty {
    //~ user fn f() raises Full {
        raise Full
    }
}

fn main() {}
