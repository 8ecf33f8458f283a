use coop_ui::*;

coop! {
    user fn f() -> usize {
        "x".len()?
        //~ "x".len()
    }
}

fn main() {}
