use coop_ui::*;

coop! {
    user fn f() {
        let _ = try raises Full, Empty {};
        //~ let _ = try raises Full {};
    }
}

fn main() {}
