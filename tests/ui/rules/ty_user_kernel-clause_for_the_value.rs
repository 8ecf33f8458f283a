use coop_ui::*;

fn main() {
    coop! {
        kernel {} @ () finally { kill Broken => {} }
        //~ kernel {} @ () finally { return () @ _ => {} kill Broken => {} }
    };
}
