use coop_ui::*;

fn main() {
    coop! {
        using Cell @ 0 run {} finally {
            return () @ n if n > 0 => {}
            //~ return () @ _ => {}
        }
    };
}
