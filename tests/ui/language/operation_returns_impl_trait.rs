use coop_ui::*;

coop! {
    effect Source { fn all() -> impl Iterator<Item = u8>; }
    //~ effect Source { fn all() -> Box<dyn Iterator<Item = u8>>; }
}

fn main() {}
