use coop::runner;
use std::fmt::Error;

runner! { struct Draft { finally raises Error { return _ @ () => raise Error, _ | drop @ () => {} } } }

#[coop::scope]
fn save() -> Result<(), u8> {
//~ fn save() -> Result<(), Error> {
    using!(Draft, ());
    Ok(())
}

fn main() {}
