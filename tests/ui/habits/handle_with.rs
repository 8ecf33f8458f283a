use coop_ui::*;

fn main() {
    coop! {
        handle Quiet { log("x")? };
        //~ using Quiet run { log("x")? };
    };
}
