use coop_ui::*;

fn main() {
    coop! {
        kernel { bump()? } @ true finally { _ @ _ => {} }
        //~ kernel { bump()? } @ 0 finally { _ @ _ => {} }
    };
}
