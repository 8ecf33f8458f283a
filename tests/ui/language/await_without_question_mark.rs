use coop_ui::*;

coop! {
    async user fn f() uses Net {
        fetch().await;
        //~ fetch().await?;
    }
}

fn main() {}
