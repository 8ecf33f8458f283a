use coop_ui::*;

coop! {
    user fn both() raises Full, Empty {}
    user fn f() raises Full, Broken {
    //~ user fn f() raises Full, Broken, Empty {
        both()?
    }
}

fn main() {}
