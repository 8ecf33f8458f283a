use coop_ui::*;

coop! {
    user fn f() raise Full {}
    //~ user fn f() raises Full {}
}

fn main() {}
