use coop_ui::*;

coop! {
    user fn f() uses Log as Src {
        log("x")?
        //~ log("x").on(Src)?
    }
}

fn main() {}
