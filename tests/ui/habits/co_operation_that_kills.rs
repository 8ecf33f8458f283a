use coop_ui::*;

runner! {
    struct Loud kills Broken {
        impl Log { fn log(_: &str) kills Broken {} }
        //~ impl Log { fn log(_: &str) {} }
    }
}

fn main() {}
