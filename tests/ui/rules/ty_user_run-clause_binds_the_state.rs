use coop_ui::*;

fn main() {
    coop! {
        using Cell @ 0 run {} finally {
            return () @ (_, _) => {}
            //~ return () @ _ => {}
        }
    };
}
