use coop_ui::*;

coop! {
    user fn f() {
    //~ user fn f() uses Log {
        greet()?
    }
}

fn main() {}
