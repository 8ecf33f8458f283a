use coop_ui::*;

fn main() {
    coop! {
        using coop::Union(Quiet, Batch) run { log("x")? }
        //~ using coop::Union(Quiet as Src, Batch) run { log("x")? }
    };
}
