//! Bodies mean what the same Rust means outside.

use crate::fixtures::*;
use coop::{coop, runner};

/// Defines one body as a plain function, a user function, a kernel function and a co-operation, and
/// checks that all four note the same events.
macro_rules! same_as_plain {
    ($($name:ident($($pat:tt: $ty:ty = $argument:expr),*) $body:tt => $expected:literal;)*) => {$(
        #[test]
        fn $name() {
            fn plain($($pat: $ty),*) -> usize $body
            coop! {
                effect Probe { fn probe($(_: $ty),*) -> usize; }
                user fn in_user($($pat: $ty),*) -> usize $body
                kernel fn in_kernel($($pat: $ty),*) -> usize @ () $body
            }
            runner! { struct Prober { impl Probe { fn probe($($pat: $ty),*) -> usize $body } } }
            let inline = runner! { { impl Probe { fn probe($($pat: $ty),*) -> usize $body } } };
            let value = plain($($argument),*);
            assert_eq!(notes(), $expected);
            let expected = (value, $expected.to_owned());
            assert_eq!((coop! { in_user($($argument),*)? }, notes()), expected);
            assert_eq!((coop! { kernel { in_kernel($($argument),*)? } @ () finally { _ @ () => {} } }, notes()), expected);
            assert_eq!((coop! { using Prober run { probe($($argument),*)? } }, notes()), expected);
            assert_eq!((coop! { using inline run { probe($($argument),*)? } }, notes()), expected);
        }
    )*};
}

same_as_plain! {
    arguments_are_dropped_last_and_in_reverse(
        _: Noisy = Noisy("a"), _b: Noisy = Noisy("b"), (_, d, _): (Noisy, Noisy, Noisy) = (Noisy("c"), Noisy("d"), Noisy("e"))
    ) {
        let _local = Noisy("local");
        note("body");
        d.size()
    } => "body -local -d -c -e -b -a";

    temporaries_of_the_last_expression_go_before_locals(_a: Noisy = Noisy("a")) {
        let _local = Noisy("local");
        Noisy("temporary").size()
    } => "-temporary -local -a";

    return_drops_temporaries_then_locals(_a: Noisy = Noisy("a")) {
        let local = Noisy("local");
        if local.size() > 0 {
            return Noisy("temporary").size();
        }
        0
    } => "-temporary -local -a";

    a_variable_that_is_never_used_still_owns_its_value() {
        fn guard(name: &'static str) -> Noisy { Noisy(name) }
        let _guard = guard("guard");
        note("body");
        0
    } => "body -guard";

    all_kinds_of_statement_work(r#in: Option<usize> = Some(2)) {
        #![allow(unused_variables)]
        const BASE: usize = 1;
        let unused = ();
        struct Wrapper(usize);
        let Some(mut größe) = r#in else { return 0 };
        if let Some(n) = r#in && n > BASE && let 2 = n { größe += const { 10 * 10 }; }
        größe += 'label: { if größe > 0 { break 'label 1000; } 0 };
        #[allow(unsafe_code)]
        let read = unsafe { (&raw const größe).read() };
        let [Wrapper(sum)] = [read].map(|n| Wrapper(n - BASE));
        note(sum);
        sum
    } => "1101";
}

#[test]
fn temporaries_in_a_performed_call_last_to_the_end_of_the_statement() {
    coop! {
        user fn name(noisy: &Noisy) -> &str {
            noisy.0
        }
    }
    coop! {
        note(name(&Noisy("a"))?);
        kernel {
            note(name(&Noisy("b"))?);
        } @ () finally {
            _ @ () => {}
        }
    };
    assert_eq!(notes(), "a -a b -b");
}

#[test]
fn self_is_dropped_after_the_other_arguments() {
    struct Owner {
        _unused: Noisy,
        used: u8,
    }
    coop! {
        impl Owner {
            user fn consume(self, _other: Noisy) {
                note(self.used)
            }
        }
    }
    coop! { Owner { _unused: Noisy("self"), used: 1 }.consume(Noisy("other"))? };
    assert_eq!(notes(), "1 -other -self");
}

#[test]
fn ordinary_functions_in_locals_are_called_as_usual() {
    fn make() -> impl FnMut(&str) -> Result<usize, Full> {
        let mut total = 0;
        move |text| {
            Ok({
                total += text.len();
                total
            })
        }
    }
    fn once(text: String) -> impl FnOnce() -> Result<String, Full> {
        move || Ok(text)
    }
    let results = coop! { raises Full;
        let (mut count, take) = (make(), once("once".to_owned()));
        let shared = std::rc::Rc::new(|n: u8| Ok::<_, Full>(n))
            as std::rc::Rc<dyn Fn(u8) -> Result<u8, Full>>;
        let mut calls = 0;
        let mut literal = || {
            calls += 1;
            Ok::<_, Full>(calls)
        };
        count(&String::from("ab"))?;
        using Clock @ 0 run {
            count("c")?;
            literal()?;
        }
        (count("d")?, take()?, shared(1)?, literal()?)
    };
    assert_eq!(results, Ok((4, "once".to_owned(), 1, 2)));
}

#[test]
fn a_local_shadows_an_operation_only_within_its_scope() {
    let results = coop! { raises Full;
        using Clock @ 0 run {
            let first =
                if let Some(tick) = [|| Ok::<_, Full>(50)].get(1) { tick()? } else { tick()? };
            let tick = tick()?;
            (first, tick)
        }
    };
    assert_eq!(results, Ok((1, 2)));
}

#[test]
fn a_performed_call_starts_a_statement_or_is_a_receiver() {
    coop! {
        user fn pair() -> [u8; 2] {
            [1, 2]
        }
    }
    assert_eq!(
        coop! {
            if notes().is_empty() {
                note("first")
            }
            pair()?[0] + pair()?.len() as u8
        },
        3
    );
}

#[test]
fn a_call_may_start_with_a_struct_literal() {
    struct Number {
        text: &'static str,
    }
    impl Number {
        fn read(&self) -> Result<u8, std::num::ParseIntError> {
            self.text.parse()
        }
        async fn later(&self) -> usize {
            self.text.len()
        }
    }
    let values = futures_executor::block_on(coop! { async;
        let tried = || Ok::<_, std::num::ParseIntError>(Number { text: "1" }.read()? + 1);
        (tried(), Number { text: "x" }.read().unwrap_or(3), Number { text: "four" }.later().await)
    });
    assert_eq!(values, (Ok(2), 3, 4));
}

#[test]
fn later_code_may_decide_the_type_of_an_unused_variable() {
    #[derive(Clone, Copy, Debug, Default, PartialEq)]
    struct Own(u8);
    let (own, ticks) = coop! {
        using Clock @ 0 run {
            let (cell, make) = (std::cell::Cell::default(), || tick());
            let _old = cell.get();
            let _spare = make();
            cell.set(Own(1));
            (cell.get(), make()?)
        }
    };
    assert_eq!((own, ticks), (Own(1), 1));
}

#[test]
fn temporaries_of_an_awaited_call_outlive_it_under_a_pair() {
    async fn read(noisy: &Noisy) -> Result<(), Full> {
        note(noisy.0);
        Ok(())
    }
    let block = coop! { async raises Full;
        using (Clock, Cell::<u8>::new()) @ (0, 0) run { read(&Noisy("argument")).await? }
    };
    assert_eq!((futures_executor::block_on(block), notes()), (Ok(()), "argument -argument".into()));
}

#[test]
fn a_question_mark_takes_no_room_for_the_value_of_its_body() {
    const SIZE: usize = 64 * 1024;
    coop! {
        user fn large() -> [u8; SIZE] uses Tick {
            [(tick()? + tick()? + tick()? + tick()? + tick()? + tick()? + tick()? + tick()?) as u8;
                SIZE]
        }
    }
    let run = || coop! { using Clock @ 0 run { large()?[0] } };
    let thread = std::thread::Builder::new().stack_size(20 * SIZE).spawn(run).unwrap();
    assert_eq!(thread.join().unwrap(), 36);
}

#[test]
fn an_associated_type_may_be_an_exception() {
    trait Store {
        type Conflict;
        fn put(&self) -> Result<(), Self::Conflict>;
    }
    impl Store for u8 {
        type Conflict = Full;
        fn put(&self) -> Result<(), Full> {
            Err(Full)
        }
    }
    fn saves<S: Store>(store: &S) -> bool {
        coop! {
            try {
                store.put()?;
                true
            } with {
                raise S::Conflict => false,
            }
        }
    }
    assert!(!saves(&0));
}

#[test]
fn an_exception_may_be_converted_by_its_own_bound() {
    coop! {
        user fn fail(error: impl Into<Full>) raises Full {
            raise error.into()
        }
    }
    assert_eq!(coop! { raises Full; fail(Full)? }, Err(Full));
}

#[test]
#[rustfmt::skip] // It is about spacing.
fn a_variable_may_be_named_raise() {
    let (raise, factor) = (2, 3);
    assert_eq!(coop! { raise *factor }, 6);
}

#[test]
fn later_code_may_decide_the_type_of_a_block_that_commits() {
    #[derive(Debug, Default, PartialEq)]
    struct Own;
    fn fresh<T: Default>() -> T {
        T::default()
    }
    runner! {
        struct Commit {
            finally {
                return _ @ () => {}
                _ @ () => {}
            }
        }
    }
    let all = coop! {
        let first = using Commit run { fresh() };
        [first, Own]
    };
    assert_eq!(all, [Own, Own]);
}

#[test]
fn later_code_may_decide_an_effect_under_runners_that_share_another() {
    let found = coop! {
        using (Clock, Clock, Cell::new(), Cell::new()) @ (0, 0, 1_u8, 2_u16) run {
            let value = get()?;
            u16::count_ones(value)
        }
    };
    assert_eq!(found, 1);
}

#[test]
fn later_code_or_a_pattern_may_decide_the_type_of_a_call() {
    enum ExitResult {
        Ok,
        Err(u8),
    }
    impl From<u8> for ExitResult {
        fn from(code: u8) -> Self {
            if code == 0 { Self::Ok } else { Self::Err(code) }
        }
    }
    let found = futures_executor::block_on(coop! { async;
        let (mut running, mut all) = (Vec::new(), Vec::new());
        for n in 0..3 {
            if n > 0 {
                all.push(running.remove(0).await);
            }
            running.push(std::future::ready(n));
        }
        let code = match 7.into() {
            ExitResult::Err(code) => code,
            ExitResult::Ok => 0,
        };
        (all, code, matches!(0.into(), ExitResult::Ok))
    });
    assert_eq!(found, (vec![0, 1], 7, true));
}
