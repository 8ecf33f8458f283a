use coop_ui::*;

coop! {
    user fn f() uses State<u32> {
        let n = get();
        //~ let n = get()?;
        println!("{n}");
    }
}

fn main() {}
