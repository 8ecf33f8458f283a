use coop_ui::*;

coop! {
    async user fn keep() {
        drop((1, async user fn() {}));
        //~ let f = async user fn() {}; f().await?;
    }
}

fn main() {}
