use coop_ui::*;

coop! {
    user fn f() uses Log {
        coop! { log("x")? }
        //~ log("x")?
    }
}

fn main() {}
