use coop_ui::*;

coop! {
    user fn apply(_: impl user Fn()) {}
    user fn f() {
        apply(user fn() raises Full {})?
        //~ apply(user fn() {})?
    }
}

fn main() {}
