#[coop::scope]
fn save(name: String) {
    always!(println!("{name}"));
    drop(name);
    //~ drop(name.clone());
}

fn main() {}
