use coop_ui::*;

coop! {
    async user fn greet() uses Log { log("hello")? }
    async user fn rest() {}

    async user fn both() {
    //~ async user fn both() uses Log {
        coop::task::join(greet(), rest()).await?;
    }
}

fn main() {}
