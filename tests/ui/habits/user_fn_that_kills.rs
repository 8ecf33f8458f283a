use coop_ui::*;

coop! {
    user fn f() kills Broken {}
    //~ user fn f() raises Broken {}
}

fn main() {}
