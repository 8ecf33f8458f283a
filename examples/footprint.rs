//! A footprint: work on a copy of a few references, and write it back only on success.
//!
//! The block sees `Local` and not `Heap`, so the footprint is all that it can change. The runner's
//! own `finally` writes it back, so no caller can forget to.

#[expect(dead_code, reason = "only its heap is used")]
mod ml_references;

use coop::{coop, runner};
use ml_references::{Heap, Memory, Ref, alloc, get, put};
use std::collections::HashMap;

type Account = Ref<i64>;
type Copies = Vec<(Account, i64)>;

#[derive(Debug, thiserror::Error)]
enum Refused {
    #[error("overdrawn")]
    Overdrawn,
    #[error("outside the footprint")]
    Outside,
}

runner! {
    struct Footprint @ Copies uses Heap kills Refused {
        impl Local {
            fn load(account: Account) -> i64 {
                let index = position(account)?;
                getenv()[index].1
            }

            fn store(account: Account, balance: i64) {
                let index = position(account)?;
                getenv()[index].1 = balance;
            }
        }

        finally raises Refused {
            return _ @ copies => {
                for (account, balance) in copies {
                    put(account, balance)?
                }
            }
            _ @ _ => {}
            kill reason: Refused => raise reason,
        }
    }
}

coop! {
    effect Local {
        fn load(account: Account) -> i64;
        fn store(account: Account, balance: i64);
    }

    user fn copy_out(accounts: &[Account]) -> Copies uses Heap {
        let mut copies = Vec::new();
        for &account in accounts {
            copies.push((account, get(account)?));
        }
        copies
    }

    kernel fn position(account: Account) -> usize @ Copies kills Refused {
        match getenv().iter().position(|(held, _)| held.address() == account.address()) {
            Some(index) => index,
            None => kill Refused::Outside,
        }
    }

    /// Pays before it checks, so a failure leaves the accounts half updated.
    user fn transfer(from: Account, to: Account, amount: i64) uses Local raises Refused {
        store(to, load(to)? + amount)?;
        if load(from)? < amount {
            raise Refused::Overdrawn
        }
        store(from, load(from)? - amount)?;
    }
}

fn main() -> anyhow::Result<()> {
    coop! { raises anyhow::Error;
        using Memory @ HashMap::new() run {
            let (current, savings, vault) = (alloc(100)?, alloc(0)?, alloc(1000)?);
            for (from, amount) in [(current, 30), (current, 80), (vault, 500)] {
                try {
                    using Footprint @ copy_out(&[current, savings])? run {
                        transfer(from, savings, amount)?
                    }
                } with {
                    return () => println!("moved {amount}"),
                    raise reason: Refused => println!("did not move {amount}: {reason}"),
                }
                println!("  balances: {} {} {}", get(current)?, get(savings)?, get(vault)?);
            }
        }
    }
}
