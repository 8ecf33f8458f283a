use coop_ui::*;

fn main() {
    coop! {
        using Cell @ "zero" run {}
        //~ using Cell @ 0 run {}
    };
}
