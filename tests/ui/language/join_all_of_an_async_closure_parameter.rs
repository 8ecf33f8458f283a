use coop::coop;

coop! {
    async user fn fan_out(action: impl async user Fn(u32)) {
        coop::task::join_all((0..3).map(|number| action(number))).await?;
        //~ coop::task::each((0..3).map(|number| action(number))).await?;
    }
}

fn main() {}
