use coop_ui::*;

fn main() {
    coop! {
        using Batch run {} finally { _ @ _ => {} }
        //~ using Batch run {} override finally { _ @ _ => {} }
    };
}
