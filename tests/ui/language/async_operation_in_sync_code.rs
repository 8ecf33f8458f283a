use coop_ui::*;

coop! {
    user fn f() -> u32 uses Net {
    //~ async user fn f() -> u32 uses Net {
        fetch().await?
    }
}

fn main() {}
