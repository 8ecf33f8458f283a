use coop_ui::*;

coop! {
    user fn f() {
        using Quiet run {} finally { try _ @ _ => {} }
        //~ using Quiet run {} finally { _ @ _ => {} }
    }
}

fn main() {}
