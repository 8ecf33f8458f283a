use coop_ui::*;

coop! {
    user fn f() uses State<u32> {
        let n = 1;
        put(n)?;
        let n = get();
        //~ let n = get()?;
    }
}

fn main() {}
