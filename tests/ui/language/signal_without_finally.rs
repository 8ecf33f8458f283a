use coop_ui::*;

fn main() {
    coop! {
        using Disk run {}
        //~ using Disk run {} finally { _ @ _ => {} kill Broken => {} }
    };
}
