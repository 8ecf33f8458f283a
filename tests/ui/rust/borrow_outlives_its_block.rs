use coop_ui::*;

coop! {
    user fn f() -> usize {
        let text = using Quiet run { let text = String::new(); text.as_str() };
        //~ let text = using Quiet run { String::new() };
        text.len()
    }
}

fn main() {}
