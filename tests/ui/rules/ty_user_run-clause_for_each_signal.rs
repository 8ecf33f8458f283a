use coop_ui::*;

fn main() {
    coop! {
        using Disk run {} finally {
            _ @ _ => {}
            //~ _ @ _ => {} kill Broken => {}
        }
    };
}
