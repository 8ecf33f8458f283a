use coop_ui::*;

coop! {
    async user fn f() uses Net {
        let _ = fetch();
        //~ let _ = fetch().await?;
    }
}

fn main() {}
