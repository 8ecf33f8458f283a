use coop_ui::*;

fn main() {
    coop! {
        using (Quiet, Lines) @ ((), Vec::new()) run { log("x")? }
        //~ using (Quiet as Src, Lines) @ ((), Vec::new()) run { log("x")? }
    };
}
