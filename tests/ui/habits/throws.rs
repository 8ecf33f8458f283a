use coop_ui::*;

coop! {
    user fn f() throws Full {}
    //~ user fn f() raises Full {}
    user fn caller() raises Full { f()? }
}

fn main() {}
