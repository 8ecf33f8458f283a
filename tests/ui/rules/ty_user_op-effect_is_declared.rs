use coop_ui::*;

coop! {
    user fn f() uses Log raises Full {
    //~ user fn f() uses Write raises Full {
        write("x")?
    }
}

fn main() {}
