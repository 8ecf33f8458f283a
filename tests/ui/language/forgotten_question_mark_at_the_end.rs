use coop_ui::*;

coop! {
    user fn f() uses Log {
        greet()
        //~ greet()?
    }
}

fn main() {}
