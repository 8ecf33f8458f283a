#![forbid(deprecated)]
use coop_ui::*;

coop! {
    user fn f(is_stale: bool) raises Full {
        using runner! { { finally { return _ @ () => println!("commit"), _ @ () => {} } } } run {
            if is_stale { return }
            //~ if is_stale { raise Full }
        }
    }
}

fn main() {}
