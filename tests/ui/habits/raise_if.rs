use coop_ui::*;

coop! {
    user fn f(big: bool) raises u8 {
        raise if big { 9_u8 } else { 1_u8 }
        //~ if big { raise 9_u8 } else { raise 1_u8 }
    }
}

fn main() {}
