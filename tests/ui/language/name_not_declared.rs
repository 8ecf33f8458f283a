use coop_ui::*;

coop! {
    user fn copy() uses Log as Dst {}
    user fn f() uses Log as Src {
    //~ user fn f() uses Log as Dst {
        copy()?
    }
}

fn main() {}
