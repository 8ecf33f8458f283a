#![forbid(deprecated)]
use coop_ui::*;

runner! { struct Commit { finally { return _ @ () => println!("commit"), _ @ () => {} } } }

coop! {
    fn validate() -> Result<(), Full> { Err(Full) }
    user fn f() -> Result<(), Full> raises Full {
        using (Quiet, &Commit) run { validate() }
        //~ using (Quiet, &Commit) run { validate()? } using Batch run { validate() }
    }
}

fn main() {}
