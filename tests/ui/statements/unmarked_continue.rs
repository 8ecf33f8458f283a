use coop::runner;

runner! { struct Draft @ u8 { finally { _ | drop @ _ => {} } } }

#[coop::scope]
fn save() {
    for n in 0..3 {
        using!(Draft, n);
        if n == 1 { continue; }
        //~ if n == 1 { commit!(continue); }
    }
}

fn main() {}
