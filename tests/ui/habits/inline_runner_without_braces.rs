use coop_ui::*;

fn main() {
    let fake = runner! { impl Log { fn log(_: &str) {} } };
    //~ let fake = runner! { { impl Log { fn log(_: &str) {} } } };
    coop! { using fake run { log("x")? } };
}
