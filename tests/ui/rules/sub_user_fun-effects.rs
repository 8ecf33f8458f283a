use coop_ui::*;

coop! {
    user fn apply(_: impl user Fn() uses Log) {}
    user fn f() {
        apply(user fn() uses State<u32> {})?
        //~ apply(user fn() uses Log {})?
    }
}

fn main() {}
