use coop_ui::*;

fn main() {
    let _ = coop::Union(Quiet, Batch);
    //~ let _ = coop::Union(Memory, Batch);
}
