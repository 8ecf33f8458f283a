use coop_ui::*;

coop! {
    #[tracing::instrument(skip(cx))]
    //~
    user fn f() {}
}

fn main() {}
