use coop_ui::*;

coop! {
    effect Beep { fn beep() kills Broken; }
    //~ effect Beep { fn beep(); }
}

fn main() {}
