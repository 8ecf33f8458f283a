use coop_ui::*;

coop! {
    fn f() uses Log {}
    //~ user fn f() uses Log {}
}

fn main() {}
