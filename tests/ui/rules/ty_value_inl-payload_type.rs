use coop_ui::*;

coop! {
    user fn f() -> Result<u8, bool> {
        Ok(true)
        //~ Err(true)
    }
}

fn main() {}
