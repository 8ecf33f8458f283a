use coop_ui::*;

coop! {
    async user fn f() -> u32 {
    //~ async user fn f() -> u32 uses Net {
        fetch().await?
    }
}

fn main() {}
