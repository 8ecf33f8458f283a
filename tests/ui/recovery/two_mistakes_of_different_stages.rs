use coop_ui::*;

coop! {
    user fn f() {
        try {} catch {}
        //~ try {} with {}
        log("x")?
        //~ ()
    }
}

fn main() {}
