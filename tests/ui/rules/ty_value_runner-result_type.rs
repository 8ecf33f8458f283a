use coop_ui::*;

runner! {
    struct Wrong {
        impl Log { fn log(_: &str) -> u8 { 0 } }
        //~ impl Log { fn log(_: &str) {} }
    }
}

fn main() {}
