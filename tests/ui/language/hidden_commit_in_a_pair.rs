use coop_ui::*;

fn main() {
    coop! {
        using (Memory, &Batch) run {} finally { _ @ _ => {} }
        //~ using (Memory, &Batch) run {}
    };
}
