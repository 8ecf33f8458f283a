#[coop::scope]
fn save() -> Option<()> {
    always!(return None);
    //~ always!(None::<()>?);
    Some(())
}

fn main() {}
