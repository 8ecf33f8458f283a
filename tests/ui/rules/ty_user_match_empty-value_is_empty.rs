use coop_ui::*;

coop! {
    user fn f(value: bool) {
    //~ user fn f(value: std::convert::Infallible) {
        match value {}
    }
}

fn main() {}
