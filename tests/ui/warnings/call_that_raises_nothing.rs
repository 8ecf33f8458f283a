#![forbid(deprecated)]
use coop_ui::*;

coop! {
    effect Queue { fn pending() -> Vec<u32>; }
    user fn f() -> usize uses Queue {
        pending().iter().count()
        //~ pending()?.iter().count()
    }
}

fn main() {}
