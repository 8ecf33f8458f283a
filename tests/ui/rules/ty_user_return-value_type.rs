use coop_ui::*;

coop! {
    user fn f() -> u32 {
        return "one";
        //~ return 1;
    }
}

fn main() {}
