use coop_ui::*;

runner! {
    struct Loud raises Full {}
    //~ struct Loud {}
}

fn main() {}
