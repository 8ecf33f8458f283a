use coop_ui::*;

fn main() {
    coop! {
        using (Cell, Relay) @ (0, ()) run { log("x")?; put(1)? } finally { _ @ _ => {} }
        //~ using (Cell, Quiet) @ (0, ()) run { log("x")?; put(1)? } finally { _ @ _ => {} }
    };
}
