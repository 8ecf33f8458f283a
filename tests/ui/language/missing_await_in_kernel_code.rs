use coop_ui::*;

coop! {
    async kernel fn f() -> u32 @ () uses Net {
        fetch()?
        //~ fetch().await?
    }
}

fn main() {}
