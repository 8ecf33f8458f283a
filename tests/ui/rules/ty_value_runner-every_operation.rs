use coop_ui::*;

runner! {
    struct Half {
        impl State<u8> { fn get() -> u8 { 0 } }
        //~ impl State<u8> { fn get() -> u8 { 0 } fn put(_: u8) {} }
    }
}

fn main() {}
