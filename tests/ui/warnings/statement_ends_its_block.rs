#![forbid(deprecated)]

#[coop::scope]
fn create(is_new: bool) -> Option<()> {
    if is_new { on_failure!(println!("undone")); }
    //~ on_failure!(if is_new { println!("undone") });
    None
}

fn main() {}
