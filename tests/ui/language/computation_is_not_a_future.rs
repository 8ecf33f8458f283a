use coop_ui::*;

coop! {
    async fn later<F: Future>(future: F) -> F::Output { future.await }
    async user fn f() uses Net {
        later(fetch()).await;
        //~ later(coop! { async; using Origin run { fetch().await? } }).await;
    }
}

fn main() {}
