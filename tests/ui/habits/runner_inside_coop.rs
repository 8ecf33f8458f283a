use coop_ui::*;

coop! {
    runner Loud { impl Log { fn log(_: &str) {} } }
    //~ fn f() {}
}

fn main() {}
