use coop_ui::*;

coop! {
    user fn f() raises Full {
        using Quiet run {} finally { try return () @ _ => raise Full }
        //~ using Quiet run {} finally { try return () @ _ => raise Full, _ @ _ => {} }
    }
}

fn main() {}
