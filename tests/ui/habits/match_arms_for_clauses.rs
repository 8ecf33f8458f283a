use coop_ui::*;

fn main() {
    coop! {
        using Quiet run {} finally { Ok(value) => value }
        //~ using Quiet run {} finally { return value @ _ => value }
    };
}
