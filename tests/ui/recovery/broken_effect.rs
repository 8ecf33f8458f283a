use coop_ui::*;

coop! {
    effect Beep<T { fn beep(); }
    //~ effect Beep { fn beep(); }
    user fn f() uses Beep { beep()? }
}

fn main() {}
