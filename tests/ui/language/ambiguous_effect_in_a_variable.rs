use coop_ui::*;

fn main() {
    coop! {
        let both = (Quiet, Lines);
        //~ let both = (Memory, Lines);
        using both @ ((), Vec::new()) run { log("x")? }
    };
}
