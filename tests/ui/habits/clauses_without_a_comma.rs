use coop_ui::*;

fn main() {
    coop! {
        try { 0 } with { raise Full => 1 raise Empty => 2 }
        //~ try { 0 } with { raise Full => 1, raise Empty => 2 }
    };
}
