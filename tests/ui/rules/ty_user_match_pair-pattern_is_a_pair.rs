use coop_ui::*;

coop! {
    user fn f() uses State<u32> {
    //~ user fn f() uses State<(u8, u8)> {
        let (_, _) = get()?;
    }
}

fn main() {}
