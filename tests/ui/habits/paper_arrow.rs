use coop_ui::*;

fn main() {
    coop! {
        using Quiet run {} finally { return x @ c -> x }
        //~ using Quiet run {} finally { return x @ _ => x }
    };
}
