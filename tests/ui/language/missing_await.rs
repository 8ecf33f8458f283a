use coop_ui::*;

coop! {
    async user fn f() -> u32 uses Net {
        fetch()?
        //~ fetch().await?
    }
}

fn main() {}
