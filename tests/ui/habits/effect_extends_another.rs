use coop_ui::*;

coop! {
    effect Verbose: Log {}
    //~ effect Verbose {}
}

fn main() {}
