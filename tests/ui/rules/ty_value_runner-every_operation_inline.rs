use coop_ui::*;

fn main() {
    let _half = runner! { {
        impl State<u8> { fn get() -> u8 { 0 } }
        //~ impl State<u8> { fn get() -> u8 { 0 } fn put(_: u8) {} }
    } };
}
