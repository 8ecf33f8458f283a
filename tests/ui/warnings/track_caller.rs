#![forbid(deprecated)]
use coop_ui::*;

coop! {
    #[track_caller]
    //~
    user fn f() {}
}

fn main() {}
