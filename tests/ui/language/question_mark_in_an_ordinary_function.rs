use coop_ui::*;

coop! {
    fn f() {
    //~ user fn f() uses Log {
        log("x")?
    }
}

fn main() {}
