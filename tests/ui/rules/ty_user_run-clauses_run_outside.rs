use coop_ui::*;

fn main() {
    coop! {
        using Quiet run {} finally {
            return () @ _ => log("done")?,
            //~ return () @ _ => {}
        }
    };
}
