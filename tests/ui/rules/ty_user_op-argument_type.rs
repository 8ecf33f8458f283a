use coop_ui::*;

coop! {
    user fn f() uses Log {
        log(1)?
        //~ log("1")?
    }
}

fn main() {}
