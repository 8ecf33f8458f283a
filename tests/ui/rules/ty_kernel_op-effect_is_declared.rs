use coop_ui::*;

runner! {
    struct Echo {
    //~ struct Echo uses Log {
        impl Log { fn log(line: &str) { log(line)? } }
    }
}

fn main() {}
