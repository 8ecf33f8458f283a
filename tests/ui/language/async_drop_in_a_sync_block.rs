use coop_ui::*;

fn main() {
    coop! {
        kernel {} @ () finally {
            _ | async drop @ () => {}
            //~ _ | drop @ () => {}
        }
    }
}
