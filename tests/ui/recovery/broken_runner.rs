use coop_ui::*;

fn main() {
    runner! { struct Loud @ { impl Log { fn log(_: &str) {} } } }
    //~ runner! { struct Loud { impl Log { fn log(_: &str) {} } } }
    coop! { using Loud run { log("x")? } using Loud::new() run {} };
}
