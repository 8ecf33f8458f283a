use coop_ui::*;

fn main() {
    coop! {
        log("x")?
        //~ using Quiet run { log("x")? }
    };
}
