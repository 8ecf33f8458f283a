use coop_ui::*;

coop! {
    user fn f() uses Logging {}
    //~ user fn f() uses Log {}
}

fn main() {}
