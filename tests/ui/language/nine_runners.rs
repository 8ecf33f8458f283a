use coop_ui::*;

fn main() {
    coop! {
        using (Quiet, Memory, Memory, Memory, Memory, Memory, Memory, Memory, Memory) run {}
        //~ using (Quiet, (Memory, Memory, Memory, Memory, Memory, Memory, Memory, Memory)) run {}
    };
}
