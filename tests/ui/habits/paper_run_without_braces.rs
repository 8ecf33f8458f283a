use coop_ui::*;

fn main() {
    coop! {
        using Quiet run log("x")?;
        //~ using Quiet run { log("x")? };
    };
}
