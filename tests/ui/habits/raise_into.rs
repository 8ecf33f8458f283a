use coop_ui::*;

coop! {
    user fn f(code: u8) raises u32 {
        raise code.into()
        //~ raise code
    }
}

fn main() {}
