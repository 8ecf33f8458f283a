use coop_ui::*;

coop! {
    effect Beep { fn beep(&self); }
    //~ effect Beep { fn beep(); }
    user fn f() uses Beep { beep()? }
}

fn main() {}
