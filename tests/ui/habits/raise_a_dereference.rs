use coop_ui::*;

coop! {
    user fn f(code: &u8) raises u8 {
        raise *code
        //~ let value = *code; raise value
    }
}

fn main() {}
