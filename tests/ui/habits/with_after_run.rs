use coop_ui::*;

fn main() {
    coop! {
        using Quiet run {} with { return () => {} }
        //~ using Quiet run {} finally { return () @ _ => {} }
    };
}
