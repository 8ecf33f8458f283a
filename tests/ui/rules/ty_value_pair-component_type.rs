use coop_ui::*;

coop! {
    user fn f() -> (u8, u8) {
        (1, true)
        //~ (1, 2)
    }
}

fn main() {}
