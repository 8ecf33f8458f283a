#[coop::scope]
fn save(n: u8) {
    match n {
        0 => always!(println!("ended")),
        //~ 0 => { always!(println!("ended")); }
        _ => {}
    }
}

fn main() {}
