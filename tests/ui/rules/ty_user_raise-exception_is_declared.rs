use coop_ui::*;

coop! {
    user fn f() raises Empty, Broken {
    //~ user fn f() raises Empty, Broken, Full {
        raise Full
    }
}

fn main() {}
