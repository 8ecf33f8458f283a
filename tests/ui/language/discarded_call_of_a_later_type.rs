use coop_ui::*;

#[derive(Default)]
struct Own;

fn fresh<T: Default>(_: &[T]) -> T {
    T::default()
}

fn main() {
    coop! {
        let mut all = Vec::new();
        fresh(&all);
        //~ drop(fresh(&all));
        all.push(Own);
    };
}
