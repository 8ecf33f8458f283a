use coop_ui::*;

coop! {
    async user fn f() uses Log {
        log("x").await?
        //~ log("x")?
    }
}

fn main() {}
