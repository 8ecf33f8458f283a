use coop_ui::*;

coop! {
    user fn f(text: &str) -> char raises Empty {
        text.chars().next()?
        //~ text.chars().next().ok_or(Empty)?
    }
}

fn main() {}
