use coop_ui::*;

coop! {
    #[test] user fn logs() uses Log { log("x")? }
    //~ fn logs() { coop! { using Quiet run { log("x")? } } }
}

fn main() {}
