use coop_ui::*;

coop! {
    user fn f(action: impl user Fn()) {
        action();
        //~ action()?;
    }
}

fn main() {}
