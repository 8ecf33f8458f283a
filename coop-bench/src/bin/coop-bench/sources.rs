//! The crates that `compile-time` measures.

/// What a crate depends on.
#[derive(Clone, Copy)]
pub enum Dependency {
    Nothing,
    Coop,
    CoopWithStd,
    Scopeguard,
    AsyncTrait,
}

/// A library of one file.
pub struct Source {
    pub name: String,
    pub dependency: Dependency,
    pub code: String,
}

fn with_coop(name: String, code: &str) -> Source {
    Source { name, dependency: Dependency::Coop, code: code.to_owned() }
}

fn each(count: usize, separator: &str, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect::<Vec<_>>().join(separator)
}

pub fn empty() -> Source {
    Source { name: "empty".to_owned(), dependency: Dependency::Nothing, code: String::new() }
}

/// Five `?`: four on operations, and one on an earlier function.
fn five_steps(index: usize, receiver: &str, argument: &str) -> String {
    let earlier = match index {
        0 => format!("{receiver}get()"),
        _ => format!("f{}({argument}a)", index / 2),
    };
    format!(
        "let a = {receiver}get()?; {receiver}put(a + x)?; {receiver}log(\"f{index}\")?;
        let b = {earlier}?; {receiver}put(b + {index})?;"
    )
}

/// User functions with two effects and five `?` each.
pub fn functions(count: usize) -> Source {
    let functions = each(count, "\n", |index| {
        let steps = five_steps(index, "", "");
        format!(
            "pub user fn f{index}(x: u32) -> u32 uses State, Log raises Error {{ {steps} a + b }}"
        )
    });
    let code = format!(
        "pub struct Error;
        coop::coop! {{
            pub effect State {{ fn get() -> u32 raises Error; fn put(value: u32) raises Error; }}
            pub effect Log {{ fn log(line: &str) raises Error; }}
            {functions}
        }}"
    );
    with_coop(format!("functions_{count}"), &code)
}

/// The same functions, over plain traits.
pub fn plain_functions(count: usize) -> Source {
    let functions = each(count, "\n", |index| {
        let steps = five_steps(index, "cx.", "cx, ");
        format!(
            "pub fn f{index}<C: State + Log>(cx: &mut C, x: u32) -> Result<u32, Error> {{ {steps} Ok(a + b) }}"
        )
    });
    let code = format!(
        "pub struct Error;
        pub trait State {{
            fn get(&mut self) -> Result<u32, Error>;
            fn put(&mut self, value: u32) -> Result<(), Error>;
        }}
        pub trait Log {{ fn log(&mut self, line: &str) -> Result<(), Error>; }}
        {functions}"
    );
    Source { name: format!("plain_functions_{count}"), dependency: Dependency::Nothing, code }
}

/// The same crate, with each function and operation async and each `?` after an `.await`.
fn awaiting(Source { name, dependency, code }: Source) -> Source {
    let code = code.replace("user fn ", "async user fn\t").replace("fn ", "async fn ");
    let code = format!("#![allow(async_fn_in_trait)]\n{}", code.replace(")?", ").await?"));
    Source { name: name.replace("functions", "async_functions"), dependency, code }
}

/// [`functions`], async.
pub fn async_functions(count: usize) -> Source {
    awaiting(functions(count))
}

/// [`plain_functions`], async.
pub fn plain_async_functions(count: usize) -> Source {
    awaiting(plain_functions(count))
}

const STEPS: &str = "
    pub struct Error;
    pub fn step(x: u32) -> Result<u32, Error> { x.checked_add(1).ok_or(Error) }
    pub fn undo(_: u32) {}";

/// Functions with three `?`, an `always!` and an `on_failure!` each.
pub fn scopes(count: usize) -> Source {
    let functions = each(count, "\n", |index| {
        format!(
            "#[coop::scope] pub fn f{index}(x: u32) -> Result<u32, Error> {{
                let a = step(x)?; always!(undo(a));
                let b = step(a + {index})?; on_failure!(undo(b));
                let c = step(b)?; Ok(a + c)
            }}"
        )
    });
    let code = format!("{STEPS}\n{functions}");
    Source { name: format!("scopes_{count}"), dependency: Dependency::CoopWithStd, code }
}

/// The same functions, with scopeguard.
pub fn guards(count: usize) -> Source {
    let functions = each(count, "\n", |index| {
        format!(
            "pub fn f{index}(x: u32) -> Result<u32, Error> {{
                let a = step(x)?; let _always = scopeguard::guard((), |()| undo(a));
                let b = step(a + {index})?; let guard = scopeguard::guard((), |()| undo(b));
                let c = step(b)?; scopeguard::ScopeGuard::into_inner(guard); Ok(a + c)
            }}"
        )
    });
    let code = format!("{STEPS}\n{functions}");
    Source { name: format!("guards_{count}"), dependency: Dependency::Scopeguard, code }
}

const COUNTER: &str = "
    pub struct Full;
    coop::coop! { pub effect Count { fn count(by: u32) -> u32 raises Full; } }
    coop::runner! {
        pub struct Counter @ u32 {
            impl Count {
                fn count(by: u32) -> u32 raises Full {
                    setenv(getenv().checked_add(by).ok_or(Full)?);
                    *getenv()
                }
            }
        }
    }";

/// Nested `using` blocks. Each has a state, a signal and a `finally`, and calls the one around it.
pub fn nested(depth: usize) -> Source {
    let open = "using Relay @ 0 run { count(1)?;\n".repeat(depth - 1);
    let close = "} finally { _ @ _ => {} kill Worn => 0 }\n".repeat(depth - 1);
    let code = format!(
        "{COUNTER}
        pub struct Worn;
        coop::runner! {{
            pub struct Relay @ u8 uses Count kills Worn {{
                impl Count {{
                    fn count(by: u32) -> u32 raises Full {{
                        if *getenv() == u8::MAX {{ kill Worn }}
                        *getenv() += 1;
                        count(by)?
                    }}
                }}
            }}
        }}
        pub fn run(by: u32) -> Result<u32, Full> {{
            coop::coop! {{ raises Full; using Counter @ 0 run {{ {open} count(by)? {close} }} }}
        }}"
    );
    with_coop(format!("nested_{depth}"), &code)
}

/// A function with many effects and as many exceptions, run under one runner and handled.
pub fn wide(width: usize) -> Source {
    let types = each(width, "\n", |i| format!("pub struct E{i};"));
    let effects = each(width, "\n", |i| {
        format!("pub effect F{i} {{ fn op{i}(x: u32) -> u32 raises E{i}; }}")
    });
    let (uses, raises) =
        (each(width, ", ", |i| format!("F{i}")), each(width, ", ", |i| format!("E{i}")));
    let calls = each(width, " + ", |i| format!("op{i}(x)?"));
    let impls = each(width, "\n", |i| {
        format!(
            "impl F{i} {{ fn op{i}(x: u32) -> u32 raises E{i} {{ if x == {i} {{ raise E{i} }} x }} }}"
        )
    });
    let clauses = each(width, "\n", |i| format!("raise E{i} => {i},"));
    let code = format!(
        "{types}
        coop::coop! {{
            {effects}
            pub user fn wide(x: u32) -> u32 uses {uses} raises {raises} {{ {calls} }}
        }}
        coop::runner! {{ pub struct All {{ {impls} }} }}
        pub fn run(x: u32) -> u32 {{
            coop::coop! {{ using All run {{ try {{ wide(x)? }} with {{ {clauses} }} }} }}
        }}"
    );
    with_coop(format!("wide_{width}"), &code)
}

/// One body with many `?`.
pub fn long(length: usize) -> Source {
    let steps = "x = count(x)?;\n".repeat(length);
    let code = format!(
        "{COUNTER}
        coop::coop! {{ pub user fn long(mut x: u32) -> u32 uses Count raises Full {{ {steps} x }} }}
        pub fn run(x: u32) -> Result<u32, Full> {{
            coop::coop! {{ raises Full; using Counter @ 0 run {{ long(x)? }} }}
        }}"
    );
    with_coop(format!("long_{length}"), &code)
}

/// One effect, one runner and one use of them.
pub fn small() -> Source {
    let code = format!(
        "{COUNTER}
        pub fn run(by: u32) -> Result<u32, Full> {{
            coop::coop! {{ raises Full; using Counter @ 0 run {{ count(by)? }} }}
        }}"
    );
    with_coop("small".to_owned(), &code)
}

/// One trait, one impl and one use of them, with async-trait.
pub fn small_async_trait() -> Source {
    let code = "
        pub struct Full;
        #[async_trait::async_trait]
        pub trait Count { async fn count(&mut self, by: u32) -> Result<u32, Full>; }
        pub struct Counter(u32);
        #[async_trait::async_trait]
        impl Count for Counter {
            async fn count(&mut self, by: u32) -> Result<u32, Full> {
                self.0 = self.0.checked_add(by).ok_or(Full)?;
                Ok(self.0)
            }
        }
        pub async fn run(by: u32) -> Result<u32, Full> { Counter(0).count(by).await }";
    let name = "small_async_trait".to_owned();
    Source { name, dependency: Dependency::AsyncTrait, code: code.to_owned() }
}
