use coop_ui::*;

fn main() {
    coop! {
        using coop::Union(Lines, Cell) @ Vec::new() run {}
        //~ using (Lines, Cell) @ (Vec::new(), 0) run {}
    };
}
