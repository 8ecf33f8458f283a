use coop_ui::*;

runner! {
    struct Fragile {
    //~ struct Fragile kills Broken {
        impl Log { fn log(_: &str) { kill Broken } }
    }
}

fn main() {}
