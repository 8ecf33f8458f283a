use coop_ui::*;

coop! {
    user fn f(action: impl user Fn(u32)) {
        action("one")?
        //~ action(1)?
    }
}

fn main() {}
