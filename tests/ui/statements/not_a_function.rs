#[coop::scope]
//~
struct Job;

fn main() {}
