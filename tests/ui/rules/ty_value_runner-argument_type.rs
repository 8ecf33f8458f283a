use coop_ui::*;

runner! {
    struct Wrong {
        impl Log { fn log(_: String) {} }
        //~ impl Log { fn log(_: &str) {} }
    }
}

fn main() {}
