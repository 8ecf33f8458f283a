use coop_ui::*;

coop! {
    async user fn once(body: impl async user FnOnce() uses Log) { body().await? }
    //~ async user fn once(body: impl async user FnOnce()) { body().await? }
}

fn main() {}
