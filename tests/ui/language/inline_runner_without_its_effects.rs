use coop_ui::*;

fn main() {
    let echo = runner! { uses Log { impl Log { fn log(line: &str) { log(line)? } } } };
    coop! { using echo run { log("x")? } };
    //~ coop! { using Quiet run { using echo run { log("x")? } } };
}
