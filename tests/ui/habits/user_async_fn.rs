use coop_ui::*;

coop! {
    user async fn f() {}
    //~ async user fn f() {}
}

fn main() {}
