use coop_ui::*;

fn main() {
    coop! {
        using (Quiet, Cell, &Cell) @ ((), 1, 2) run { log("x")?; get::<u32, _>()? }
        //~ using (Quiet, Cell, &Cell) @ ((), 1, 2) run { log("x")? }
    };
}
