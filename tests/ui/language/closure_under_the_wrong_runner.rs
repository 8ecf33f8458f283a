use coop_ui::*;

coop! {
    user fn f(action: impl user Fn()) {
    //~ user fn f(action: impl user Fn() uses Log) {
        using Quiet run { action()? }
    }
}

fn main() {}
