use coop_ui::*;

coop! {
    user fn f() {
        try { raise 1u8 } with { raise 0: u8 => {} }
        //~ try { raise 1u8 } with { raise 0: u8 => {} raise u8 => {} }
    }
}

fn main() {}
