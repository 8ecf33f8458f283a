use coop_ui::*;

fn main() {
    coop! {
        using (Batch, Disk) run {}
        //~ using (Batch, Memory) run {}
    };
}
