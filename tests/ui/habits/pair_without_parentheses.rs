use coop_ui::*;

fn main() {
    coop! {
        using Quiet, Memory run {}
        //~ using (Quiet, Memory) run {}
    };
}
