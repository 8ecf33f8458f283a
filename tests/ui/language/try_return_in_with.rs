use coop_ui::*;

coop! {
    user fn f() -> u8 {
        try { 1 } with { try return n => n }
        //~ try { 1 } with { return n => n }
    }
}

fn main() {}
