use coop_ui::*;

fn main() {
    coop! {
        using "disk" run {}
        //~ using Quiet run {}
    };
}
