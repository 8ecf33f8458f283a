use coop_ui::*;

coop! {
    user fn f() -> u32 raises Full {
        return Err(Full);
        //~ raise Full;
    }
}

fn main() {}
