#[coop::scope]
fn tidy(path: &std::path::Path) {
    always!(std::fs::remove_file(path)?);
    //~ always!(_ = std::fs::remove_file(path));
    println!("{}", path.display());
}

fn main() {}
