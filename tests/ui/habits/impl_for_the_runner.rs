use coop_ui::*;

runner! {
    struct Loud {
        impl Log for Loud { fn log(_: &str) {} }
        //~ impl Log { fn log(_: &str) {} }
    }
}

fn main() {}
