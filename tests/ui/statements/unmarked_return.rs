use coop::runner;

runner! { struct Draft @ u8 { finally { _ | drop @ _ => {} } } }

#[coop::scope]
fn save(is_empty: bool) -> Option<()> {
    using!(Draft, 0);
    if is_empty { return Some(()); }
    //~ if is_empty { discard!(return Some(())); }
    None
}

fn main() {}
