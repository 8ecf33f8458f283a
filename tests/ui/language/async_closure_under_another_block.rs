use coop_ui::*;

runner! { struct Idle {} }

coop! {
    async user fn quietly(body: impl async user FnOnce()) {
        using Idle run { body().await? }
        //~ body().await?
    }
}

fn main() {}
