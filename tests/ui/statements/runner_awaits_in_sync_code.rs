coop::runner! { struct Lease { async finally { _ | async drop @ () => std::future::ready(()).await } } }

#[coop::scope]
fn work() { using!(Lease, ()); }
//~ async fn work() { using!(Lease, ()); }

fn main() {}
