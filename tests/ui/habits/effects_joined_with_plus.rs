use coop_ui::*;

coop! {
    user fn f() uses Log + Write {}
    //~ user fn f() uses Log, Write {}
}

fn main() {}
