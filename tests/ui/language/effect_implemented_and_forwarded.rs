use coop_ui::*;

runner! {
    struct Twice {
        impl Log { fn log(_: &str) {} }
        forward Log;
        //~ forward Write;
    }
}

fn main() {}
