use coop_ui::*;

fn main() {
    coop! { raises Full;
        using coop::Union(Batch, Committing) run {}
        //~ using coop::Union(Quiet, Committing) run {}
    }
    .unwrap();
}
