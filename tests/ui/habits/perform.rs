use coop_ui::*;

coop! {
    user fn f() uses Log {
        perform log("x");
        //~ log("x")?;
    }
}

fn main() {}
