use coop_ui::*;

coop! {
    async user fn once(body: impl async user FnOnce()) {
        body()?
        //~ body().await?
    }
}

fn main() {}
