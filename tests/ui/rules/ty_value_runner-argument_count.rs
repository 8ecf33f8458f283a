use coop_ui::*;

runner! {
    struct Wrong {
        impl Log { fn log() {} }
        //~ impl Log { fn log(_: &str) {} }
    }
}

fn main() {}
