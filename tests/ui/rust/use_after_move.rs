use coop_ui::*;

coop! {
    user fn f(line: String) uses Log {
        drop(line);
        //~ drop(&line);
        log(&line)?
    }
}

fn main() {}
