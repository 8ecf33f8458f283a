use coop_ui::*;

coop! {
    effect Beep { fn beep() {} }
    //~ effect Beep { fn beep(); }
}

fn main() {}
