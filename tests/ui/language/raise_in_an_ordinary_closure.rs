use coop_ui::*;

coop! {
    user fn f() raises Full {
        None::<u8>.unwrap_or_else(|| raise Full);
        //~ None::<u8>.ok_or(Full)?;
    }
}

fn main() {}
