use coop_ui::*;

runner! {
    struct Extra {
        impl Log { fn log(_: &str) {} fn flush() {} }
        //~ impl Log { fn log(_: &str) {} }
    }
}

fn main() {}
