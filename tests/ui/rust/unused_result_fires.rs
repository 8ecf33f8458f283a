use coop_ui::*;

coop! {
    user fn attempt() -> Result<(), Full> { Ok(()) }
    #[deny(unused_must_use)]
    user fn f() {
        attempt()?;
        //~ let _ = attempt()?;
    }
}

fn main() {}
