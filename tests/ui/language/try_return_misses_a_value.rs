use coop_ui::*;

coop! {
    user fn f(flag: Option<bool>) {
        using Quiet run { flag } finally {
            try return Some(true) @ _ => {}
            //~ try return Some(_) @ _ => {}
            return None @ _ => {}
        }
    }
}

fn main() {}
