//! ML-style references: one heap that holds values of any type.
//!
//! The operations are generic, and a `Ref<T>` remembers its type. Using one that was freed, or that
//! escaped from another heap, is a bug that the program cannot repair, so it is a signal.

use coop::{coop, runner};
use std::any::Any;
use std::collections::HashMap;
use std::marker::PhantomData;
use std::sync::atomic::{AtomicU64, Ordering};

/// Where a value lives. No two allocations, in any heap, get the same address.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Address(u64);

/// A reference to a `T`. Only `alloc` makes one.
pub struct Ref<T>(Address, PhantomData<fn(T) -> T>);

impl<T> Ref<T> {
    /// What tells this reference from every other.
    pub fn address(self) -> Address {
        self.0
    }
}

impl<T> Copy for Ref<T> {}

impl<T> Clone for Ref<T> {
    fn clone(&self) -> Self {
        *self
    }
}

/// The signal of `Memory`.
#[derive(Debug, thiserror::Error)]
#[error("the reference is not alive in this heap")]
pub struct Dangling;

coop! {
    /// Mutable references.
    pub effect Heap {
        /// Makes a reference that holds `value`.
        fn alloc<T: 'static>(value: T) -> Ref<T>;
        /// Reads a reference.
        fn get<T: Clone + 'static>(reference: Ref<T>) -> T;
        /// Assigns to a reference.
        fn put<T: 'static>(reference: Ref<T>, value: T);
        /// Ends the life of a reference.
        fn free<T: 'static>(reference: Ref<T>);
    }
}

type Cells = HashMap<Address, Box<dyn Any>>;

fn find<T: 'static>(cells: &mut Cells, reference: Ref<T>) -> Option<&mut T> {
    cells.get_mut(&reference.address())?.downcast_mut()
}

runner! {
    /// Keeps the values in a map.
    pub struct Memory @ Cells kills Dangling {
        impl Heap {
            fn alloc<T: 'static>(value: T) -> Ref<T> {
                static NEXT: AtomicU64 = AtomicU64::new(0);
                let address = Address(NEXT.fetch_add(1, Ordering::Relaxed));
                getenv().insert(address, Box::new(value));
                Ref(address, PhantomData)
            }

            fn get<T: Clone + 'static>(reference: Ref<T>) -> T {
                let Some(cell) = find(getenv(), reference) else { kill Dangling };
                cell.clone()
            }

            fn put<T: 'static>(reference: Ref<T>, value: T) {
                let Some(cell) = find(getenv(), reference) else { kill Dangling };
                *cell = value;
            }

            fn free<T: 'static>(reference: Ref<T>) {
                if getenv().remove(&reference.address()).is_none() {
                    kill Dangling
                }
            }
        }

        finally raises Dangling {
            _ @ _ => {}
            kill signal: Dangling => raise signal,
        }
    }
}

fn main() -> Result<(), Dangling> {
    let escaped = coop! { raises Dangling;
        using Memory @ HashMap::new() run {
            let count = alloc(1)?;
            let word = alloc("runner".to_owned())?;
            let alias = alloc(count)?;
            put(get(alias)?, get(count)? + 1)?;
            put(word, get(word)? + "s")?;
            println!("{} {}", get(count)?, get(word)?);
            count
        }
    }?;

    let freed = coop! { raises Dangling;
        using Memory @ HashMap::new() run {
            let count = alloc(1)?;
            free(count)?;
            get(count)?
        }
    };
    println!("after free: {freed:?}");

    let foreign = coop! { raises Dangling;
        using Memory @ HashMap::new() run {
            alloc(7)?;
            get(escaped)?
        }
    };
    println!("from another heap: {foreign:?}");
    Ok(())
}
