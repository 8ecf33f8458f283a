use coop_ui::*;

coop! {
    macro_rules! skip { () => { continue }; }
    user fn f() {
        for _ in 0..2 {
            try { if line!() > 0 { skip!() } } with {}
            //~ try { if line!() > 0 { continue } } with {}
        }
    }
}

fn main() {}
