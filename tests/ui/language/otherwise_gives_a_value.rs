use coop_ui::*;

fn main() {
    coop! {
        using Cell @ 0 run {} finally {
            drop @ _ => {}
            _ @ n => n,
            //~ _ @ n => drop(n),
        }
    };
}
