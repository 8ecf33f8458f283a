use coop_ui::*;

coop! {
    operation beep: () -> ();
    //~ effect Beep { fn beep(); }
}

fn main() {}
