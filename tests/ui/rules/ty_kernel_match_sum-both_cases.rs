use coop_ui::*;

coop! {
    kernel fn f() @ Option<u8> {
        match getenv() { Some(_) => {} }
        //~ match getenv() { Some(_) => {} None => {} }
    }
}

fn main() {}
