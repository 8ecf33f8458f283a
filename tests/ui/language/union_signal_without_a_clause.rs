use coop_ui::*;

fn main() {
    coop! {
        using coop::Union(Quiet, Disk) run {} finally { _ @ _ => {} }
        //~ using coop::Union(Quiet, Disk) run {} finally { _ @ _ => {} kill Broken => {} }
    };
}
