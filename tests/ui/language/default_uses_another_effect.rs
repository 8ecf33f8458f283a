use coop_ui::*;

coop! {
    effect Beep { fn beep(); }
    effect Ring {
        fn ring();
        fn twice() { ring()?; beep()? }
        //~ fn twice() { ring()?; ring()? }
    }
}

fn main() {}
