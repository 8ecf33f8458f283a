#[coop::scope]
fn save() {
    commit!();
    //~ commit!(return);
}

fn main() {}
