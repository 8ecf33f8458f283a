use coop_ui::*;

fn main() {
    coop! {
        kernel { raise Full } @ () finally {
            return () @ _ => {}
            //~ return () @ _ => {} raise Full @ _ => {}
        }
    };
}
