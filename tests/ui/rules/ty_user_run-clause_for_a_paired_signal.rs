use coop_ui::*;

fn main() {
    coop! {
        using (Quiet, Disk) run {} finally {
            _ @ _ => {}
            //~ _ @ _ => {} kill Broken => {}
        }
    };
}
