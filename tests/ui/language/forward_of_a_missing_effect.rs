use coop_ui::*;

fn main() {
    coop! {
        using Memory forward Log run { log("x")? }
        //~ using Quiet run { using Memory forward Log run { log("x")? } }
    };
}
