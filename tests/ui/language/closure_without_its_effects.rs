use coop_ui::*;

coop! {
    user fn f(action: impl user Fn() uses Log) {
    //~ user fn f(action: impl user Fn() uses Log) uses Log {
        action()?
    }
}

fn main() {}
