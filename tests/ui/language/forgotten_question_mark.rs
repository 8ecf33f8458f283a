use coop_ui::*;

coop! {
    user fn f() uses Log {
        log("x");
        //~ log("x")?;
    }
}

fn main() {}
