//! Each line that ends in a comment gets a warning with those words, and no other line gets any.
#![deny(warnings, deprecated)]
#![allow(dead_code, unused_variables)]
use coop::{coop, runner};

struct Full;

fn check() -> Result<(), Full> { Err(Full) }
fn undo() {}

coop! {
    effect Queue {
        fn pending() -> Vec<u32>;
        fn find() -> Option<u8>;
        fn attempt() -> Result<u8, Full>;
        fn count() -> u8;
        fn take() -> Vec<u32> raises Full;
        async fn later() -> Vec<u32>;
    }
}

runner! {
    struct Commit { finally { return _ @ () => {} _ | drop @ () => undo() } }
    struct Alike @ u8 { finally { return _ @ a => { let _n = a + 1; } _ | drop @ b => { let _n = b + 1; } } }
    struct Plain {}
}

type Checked = Result<(), Full>;

coop! {
    user fn results(flag: bool, other: impl runner Queue) raises Full {
        let _ = using Commit run { Ok::<_, Full>(()) }; // commits on `Err`
        let _ = using Commit run { Checked::Ok(()) }; // commits on `Err`
        let _ = using Commit run { loop { if flag { break check() } } }; // commits on `Err`
        let _ = using Commit run { using Plain run { check() } }; // commits on `Err`
        let _ = using Commit run { try { Ok(check()?) } with { raise e: Full => Err(e) } }; // commits on `Err`
        let _ = using Commit run { Ok::<_, Full>(check())? }; // commits on `Err`
        let _ = using (other, Commit) run { (check(),).0 }; // commits on `Err`
        let late = using Commit run { [check()].into_iter().collect() }; // commits on `Err`
        let _: Checked = late;
        let inline = runner! { { finally { return _ @ () => {} _ | drop @ () => undo() } } };
        let _ = using inline run { check() }; // commits on `Err`
        let _ = kernel { check() } @ () finally { return r @ _ => r, _ | drop @ _ => undo() }; // commits on `Err`
        let _ = using Plain run { check() } finally { try return r @ _ => r, _ | drop @ _ => undo() }; // commits on `Err`
        assert!(using Commit run { check() }.is_ok()); // commits on `Err`

        using Commit run { check()? }
        let _ = using Plain run { check() };
        let _ = using Alike @ 0 run { check() };
        let _ = using Commit run { check() } override finally { _ | drop @ _ => undo() };
        let _ = kernel { check() } @ () finally { return r @ _ => { undo(); r } _ | drop @ _ => undo() };
        kernel { check() } @ () finally { return Ok(()) @ _ => {} return Err(_) @ _ => undo(), _ | drop @ _ => undo() }
        kernel { check() } @ () finally { return r @ _ => if r.is_err() { undo() } _ | drop @ _ => undo() }
        kernel { check() } @ () finally { return r @ _ => { let Err(_) = r else { return }; undo() } _ | drop @ _ => undo() }
        kernel { check() } @ () finally { return r @ _ => match r { Ok(()) => {} Err(_) => undo() } _ | drop @ _ => undo() }
        kernel { check() } @ 0 finally { return r @ n => { let _n = n; if r.is_err() {} } _ | drop @ _ => undo() } // commits on `Err`
        #[allow(deprecated)]
        let _ = using Commit run { check() };
        #[expect(deprecated)]
        let _ = using Commit run { check() };
        let _ = kernel { check() } @ () finally { #[allow(deprecated)] return r @ _ => r, _ | drop @ _ => undo() };
    }

    async user fn awaited() -> Checked {
        kernel { async { check() }.await } @ () finally { return r @ _ => r, _ | drop @ _ => undo() } // commits on `Err`
    }

    user fn early(flag: bool) {
        using Commit run {
            if flag { return } // the runner commits
            #[allow(deprecated)]
            if flag { return }
            let closure = || { return 1 };
            kernel { if flag { return 1 } 2 } @ () finally { return _ @ _ => {} }
            using Plain run {
                if flag { return } // the runner commits
            }
        }
    }

    user fn harmless(flag: bool) {
        using Plain run { if flag { return } }
    }

    user fn commits(flag: bool) uses Queue raises Full {
        kernel {} @ () finally { return () @ _ => check()?, _ | drop @ _ => undo() } // not rolled back
        kernel {} @ () finally { return () @ _ => if flag { raise Full } drop @ _ => undo() } // not rolled back
        kernel {} @ () finally { return () @ _ => assert!(take()?.is_empty()), drop @ _ => undo() } // not rolled back
        try {
            kernel {} @ () finally { return () @ _ => check()?, drop @ _ => undo() } // not rolled back
        } with { raise Full => {} }
        kernel {} @ () finally { return () @ _ => try { check()? } with { raise u8 => {} } drop @ _ => undo() } // not rolled back
        kernel {} @ () finally { return () @ _ => using Plain run { check()? } drop @ _ => undo() } // not rolled back

        kernel {} @ () finally { try return () @ _ => check()?, _ | drop @ _ => undo() }
        kernel {} @ () finally { return () @ _ => check()?, _ @ _ => {} }
        kernel {} @ () finally { return () @ _ => { count()?; } drop @ _ => undo() }
        kernel {} @ () finally { return () @ _ => using Plain forward Queue run { count()?; } drop @ _ => undo() }
        kernel {} @ () finally { return () @ _ => try { check()? } with { raise Full => {} } drop @ _ => undo() }
        kernel {} @ () finally { #[allow(deprecated)] return () @ _ => check()?, drop @ _ => undo() }
    }

    async user fn calls() uses Queue raises Full {
        let _ = pending().iter().count(); // raises nothing
        let _ = find().map_or(0, |_| 1); // raises nothing
        let _ = find().unwrap(); // raises nothing
        let _ = later().await.into_iter().count(); // raises nothing
        if let Err(_) = attempt() {} // raises nothing

        let _ = pending()?.iter().count() + take().iter().count();
        let _ = count().unwrap();
        match find() { Ok(None) => {} Ok(Some(_)) => {} }
        if let Ok(Err(Full)) = attempt() {}
        let _ = Ok::<_, std::convert::Infallible>(1).clone().iter().count();
        #[allow(deprecated)]
        let _ = pending().iter().count();
        #[allow(deprecated)]
        for _ in pending().iter() {}
        #[allow(deprecated)]
        find().map_or(Ok(()), |_| check())?;
    }

    #[allow(deprecated)]
    user fn allowed() -> Checked uses Queue raises Full {
        kernel {} @ () finally { return () @ _ => check()?, drop @ _ => undo() }
        using Commit forward Queue run { if find().is_ok() { return check() } check() }
    }

    user fn allowed_statements() raises Full {
        #[allow(deprecated)]
        kernel {} @ () finally { return () @ _ => check()?, drop @ _ => undo() }
        #[allow(deprecated)]
        using Commit run { return }
    }
}

runner! {
    struct Careless uses Queue { finally raises Full { return _ @ () => check()?, _ | drop @ () => undo() } } // not rolled back
    #[allow(deprecated)]
    struct Allowed { finally raises Full { return _ @ () => check()?, _ | drop @ () => undo() } }
    struct Sure uses Queue { finally raises Full { return _ @ () => { count()?; } _ | drop @ () => undo() } }
}

/// A question must not decide a type that only later code decides.
fn open() -> (std::path::PathBuf, Checked, u64) {
    fn any<T>() -> T { unimplemented!() }
    let path = coop! { using Commit run { any() } };
    let result = coop! { using Commit run { any() } };
    let number = coop! { using Commit run { 1 + 1 } };
    (path, result, number)
}

/// Nor may it define the type that a function returns.
fn recursive(depth: u8) -> impl Copy {
    if depth > 0 {
        coop! { kernel { recursive(depth - 1) } @ () finally { return r @ _ => r, _ | drop @ _ => undo() } };
        coop! { using Commit run { recursive(depth - 1) } };
    }
    depth
}

fn main() {}
