use coop_ui::*;

fn main() {
    coop! {
        using Disk run {} finally { _ @ _ => {} kill Broken @ _ => {} }
        //~ using Disk run {} finally { _ @ _ => {} kill Broken => {} }
    };
}
