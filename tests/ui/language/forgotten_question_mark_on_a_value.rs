use coop_ui::*;

coop! {
    user fn f() -> u32 uses State<u32> {
        let n = get();
        //~ let n = get()?;
        n
    }
}

fn main() {}
