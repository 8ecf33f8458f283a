use coop_ui::*;

coop! {
    user fn f() uses Log {
        let echo = runner! { { impl Log { fn log(line: &str) { log(line)? } } } };
        //~ let echo = runner! { uses Log { impl Log { fn log(line: &str) { log(line)? } } } };
        using echo run {}
    }
}

fn main() {}
