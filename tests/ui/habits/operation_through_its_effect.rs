use coop_ui::*;

coop! {
    user fn f() uses Log {
        Log::log("x")?
        //~ log("x")?
    }
}

fn main() {}
