use coop_ui::*;

coop! {
    effect Pool { async fn acquire() -> &mut Vec<u8>; }

    async user fn both() uses Pool {
        coop::task::join(acquire(), acquire()).await?;
        //~ acquire().await?;
    }
}

fn main() {}
