#[coop::scope]
fn count() -> u8 {
    on_failure!(println!("failed"));
    //~ always!(println!("ended"));
    1
}

fn main() {}
