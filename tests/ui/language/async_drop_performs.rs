use coop_ui::*;

coop! {
    async user fn leased() uses Log {
        kernel {} @ () finally {
            _ | async drop @ () => log("released")?,
            //~ _ @ () => log("released")?,
        }
    }
}

fn main() {}
