use coop_ui::*;

coop! {
    #[deny(unused_variables)]
    user fn f(count: u32) {}
    //~ user fn f(_count: u32) {}
}

fn main() {}
