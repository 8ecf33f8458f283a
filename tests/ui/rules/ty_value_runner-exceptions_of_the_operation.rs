use coop_ui::*;

runner! {
    struct Wrong {
        impl Write { fn write(_: &str) raises Empty {} }
        //~ impl Write { fn write(_: &str) raises Full {} }
    }
}

fn main() {}
