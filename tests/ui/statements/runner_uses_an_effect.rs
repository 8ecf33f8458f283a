use coop::{coop, runner};

coop! { effect Log { fn log(); } }
runner! { struct Loud uses Log { finally { return _ @ () => log()?, _ | drop @ () => {} } } }
runner! { struct Quiet {} }

#[coop::scope]
fn work() {
    using!(Loud, ());
    //~ using!(Quiet, ());
}

fn main() {}
