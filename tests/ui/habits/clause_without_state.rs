use coop_ui::*;

fn main() {
    coop! {
        using Quiet run {} finally { return () => {} }
        //~ using Quiet run {} finally { return () @ _ => {} }
    };
}
