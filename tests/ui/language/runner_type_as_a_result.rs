use coop_ui::*;

coop! {
    user fn f() -> impl runner Log { Quiet }
    //~ user fn f() -> Quiet { Quiet }
}

fn main() {}
