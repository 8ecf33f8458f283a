use coop_ui::*;

coop! {
    async user fn f() uses Net {
        coop::lend(|runners| runners.perform(fetch()))?;
        //~ fetch().await?;
    }
}

fn main() {}
