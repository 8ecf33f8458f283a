use coop_ui::*;

coop! {
    effect Named {
        fn name() -> &str { "nobody" }
        //~ fn name() -> &'static str { "nobody" }
    }
}

fn main() {}
