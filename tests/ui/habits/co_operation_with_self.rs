use coop_ui::*;

runner! {
    struct Loud {
        impl Log { fn log(&self, _: &str) {} }
        //~ impl Log { fn log(_: &str) {} }
    }
}

fn main() {}
