use coop_ui::*;

fn main() {
    coop! {
        using Cell run {}
        //~ using Cell @ 0 run {}
    };
}
