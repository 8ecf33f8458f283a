use coop_ui::*;

coop! {
    effect Chat { async fn say(line: u32); }

    async user fn chatter() uses Chat {
        coop::task::join_all([1, 2].map(|line| say(line))).await?;
        //~ coop::task::each([1, 2].map(|line| say(line))).await?;
    }
}

fn main() {}
