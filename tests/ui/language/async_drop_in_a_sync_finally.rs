use coop_ui::*;

runner! {
    struct Lease {
        finally { _ | async drop @ () => {} }
        //~ async finally { _ | async drop @ () => {} }
    }
}

fn main() {}
