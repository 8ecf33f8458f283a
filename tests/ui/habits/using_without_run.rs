use coop_ui::*;

fn main() {
    coop! {
        using Quiet { log("x")? }
        //~ using Quiet run { log("x")? }
    };
}
