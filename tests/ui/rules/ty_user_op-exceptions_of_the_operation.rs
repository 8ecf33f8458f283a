use coop_ui::*;

coop! {
    user fn f() uses Write {
    //~ user fn f() uses Write raises Full {
        write("x")?
    }
}

fn main() {}
