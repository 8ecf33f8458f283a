use coop_ui::*;

coop! {
    user fn f() -> u32 uses Log {
    //~ user fn f() uses Log {
        greet()?
    }
}

fn main() {}
