use coop_ui::*;

fn main() {
    coop! {
        kernel {} @ () finally {
            drop | _ @ () => {}
            //~ _ | drop @ () => {}
        }
    }
}
