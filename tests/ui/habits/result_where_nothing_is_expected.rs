use coop_ui::*;

coop! {
    fn validate() -> Result<(), Full> { Err(Full) }
    user fn f() raises Full {
        validate()
        //~ validate()?
    }
}

fn main() {}
