use coop_ui::*;

coop! {
    user fn f() -> u32 {
        u32::pow(2, "3")
        //~ u32::pow(2, 3)
    }
}

fn main() {}
