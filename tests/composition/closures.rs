//! User closures, and ordinary closures applied with `?`.

use crate::fixtures::*;
use crate::journal::{Handle, note, traced};
use coop::coop;
use std::num::ParseIntError;

coop! {
    user fn twice(mut action: impl user FnMut()) {
        action()?;
        action()?;
    }

    user fn retry<T>(times: u32, action: impl user Fn(u32) -> T raises Full) -> T raises Full {
        for attempt in 1..times {
            try {
                return action(attempt)?;
            } with {
                raise Full => {}
            }
        }
        action(times)?
    }

    user fn capture(body: impl user FnOnce() uses Log) -> Vec<String> {
        using Lines @ Vec::new() run {
            body()?
        } finally {
            return () @ lines => lines,
        }
    }
}

#[test]
fn one_function_serves_closures_with_any_effects() {
    let (total, events) = traced(|| {
        coop! {
            twice(user fn() { note("pure") })?;
            using Journal run {
                twice(user fn() { log("logged")? })?
            }
            using Cell::new() @ 0u32 run {
                twice(user fn() { add(3)? })?;
                get()?
            }
        }
    });
    assert_eq!(total, 6);
    assert_eq!(events, ["pure", "pure", "logged", "logged"]);
}

#[test]
fn closures_nest_and_pass_through_other_functions() {
    coop! {
        user fn four_times(mut action: impl user FnMut()) {
            twice(user fn() { twice(user fn() { action()? })? })?
        }
        user fn hand_on(action: impl user FnMut()) {
            twice(action)?
        }
    }
    let total = coop! {
        using Cell::new() @ 0u32 run {
            four_times(user fn() { add(1)? })?;
            hand_on(user fn() { add(10)? })?;
            get()?
        }
    };
    assert_eq!(total, 24);
}

#[test]
fn a_closure_uses_more_than_the_function_that_applies_it() {
    coop! {
        user fn bracket<T>(action: impl user FnOnce() -> T) -> T uses Log {
            log("before")?;
            let value = action()?;
            log("after")?;
            value
        }
    }
    let result = traced(|| {
        coop! {
            using (Journal, Cell::new()) @ ((), 5u32) run {
                bracket(user fn() -> u32 {
                    log("inside")?;
                    get()?
                })?
            }
        }
    });
    assert_eq!(result.0, 5);
    assert_eq!(result.1, ["before", "inside", "after"]);
}

#[test]
fn an_exception_reaches_the_function_that_applies_the_closure() {
    let succeed_at = |wanted| {
        coop! { raises Full;
            retry(3, user fn(attempt: u32) -> u32 raises Full {
                if attempt < wanted {
                    raise Full
                }
                attempt
            })?
        }
    };
    assert_eq!([2, 3, 4].map(succeed_at), [Ok(2), Ok(3), Err(Full)]);
}

#[test]
fn a_signal_passes_the_function_that_applies_the_closure() {
    let (result, events) = traced(|| {
        coop! { raises Failure;
            using SOUND @ Handle("t") run {
                retry(3, user fn(_: u32) raises Full {
                    note("attempt");
                    poke(End::Kill)?
                })?
            }
        }
    });
    assert_eq!(result, Err(Failure::Lost("t")));
    assert_eq!(events, ["attempt", "free t", "kill t"]);
}

#[test]
fn a_function_is_generic_in_what_a_closure_raises() {
    coop! {
        user fn attempt<T, E>(action: impl user FnOnce() -> T raises E) -> Result<T, E> {
            try {
                Ok(action()?)
            } with {
                raise error: E => Err(error),
            }
        }
    }
    let result = coop! { attempt(user fn() -> u8 raises Full { raise Full })? };
    assert_eq!(result, Err(Full));
}

#[test]
fn fn_once_consumes_and_fn_mut_changes_what_it_captures() {
    let owned = String::from("owned");
    let mut count = 0;
    let lines = coop! {
        twice(user fn() { count += 1 })?;
        capture(move user fn() uses Log {
            log(&owned)?;
            drop(owned)
        })?
    };
    assert_eq!(count, 2);
    assert_eq!(lines, ["owned"]);
}

#[test]
fn a_let_binding_is_applied_as_its_captures_allow() {
    let owned = String::from("owned");
    let mut count = 0;
    let result = coop! {
        using Cell::new() @ 0u32 run {
            let shared = user fn(by: u32) -> u32 {
                add(by)?;
                get()?
            };
            let mut changing = user fn() { count += get::<u32, _>()? };
            let consuming = move user fn() -> String { owned };
            let nested = shared(shared(1)?)?;
            changing()?;
            changing()?;
            (nested, consuming()?)
        }
    };
    assert_eq!(result, (2, "owned".to_owned()));
    assert_eq!(count, 4);
}

#[test]
fn return_ends_only_the_closure() {
    let values = coop! {
        let clamp = user fn(n: u32) -> u32 {
            if n > 9 {
                return 9;
            }
            n
        };
        [clamp(20)?, clamp(2)?]
    };
    assert_eq!(values, [9, 2]);
}

#[test]
fn operations_go_to_the_runner_in_force_where_it_is_applied() {
    let (inner, outer) = traced(|| {
        coop! {
            using Journal run {
                let say = user fn(word: &str) uses Log { log(word)? };
                say("plain")?;
                using prefix("> ") run {
                    say("quoted")?
                }
                capture(user fn() uses Log { say("captured")? })?
            }
        }
    });
    assert_eq!(inner, ["captured"]);
    assert_eq!(outer, ["plain", "> quoted"]);
}

#[test]
fn a_closure_opens_runners_of_its_own() {
    let ((), events) = traced(|| {
        coop! {
            using Journal run {
                twice(user fn() {
                    using prefix("a ") run { log("open")? }
                })?;
                twice(user fn() uses Log {
                    using prefix("b ") run { log("closed")? }
                })?;
            }
        }
    });
    assert_eq!(events, ["a open", "a open", "b closed", "b closed"]);
}

#[test]
fn arguments_may_be_borrowed_patterned_and_many() {
    coop! {
        user fn each_word(text: &str, visit: impl user Fn(&str, &mut String, (u8, u8))) -> String {
            let mut output = String::new();
            for word in text.split(' ') {
                let local = word.to_uppercase();
                visit(&local, &mut output, (1, 2))?;
            }
            output
        }
    }
    let (output, events) = traced(|| {
        coop! {
            using Journal run {
                each_word("a b", user fn(word: &str, output: &mut String, (x, y): (u8, u8)) {
                    log(word)?;
                    output.push_str(&format!("{word}{}", x + y));
                })?
            }
        }
    });
    assert_eq!(output, "A3B3");
    assert_eq!(events, ["A", "B"]);
}

#[test]
fn a_closure_returns_a_borrow_of_its_argument() {
    coop! {
        user fn length(pick: impl user Fn(&str) -> &str) -> usize {
            let local = String::from("  ab ");
            pick(&local)?.len()
        }
    }
    assert_eq!(coop! { length(user fn(text: &str) -> &str { text.trim() })? }, 2);
}

coop! {
    user fn sandbox(
        body: (impl user FnOnce() -> u32 uses Log, State<u32> raises Full, ParseIntError),
    ) -> u32 {
        using (Journal, Cell::new()) @ ((), 1u32) run {
            body()?
        } finally {
            return value @ _ => value,
            raise Full @ _ => 100,
            raise ParseIntError @ _ => 200,
        }
    }
}

#[test]
fn the_order_of_a_closures_lists_does_not_matter() {
    let value = coop! {
        sandbox(user fn() -> u32 uses State<u32>, Log raises ParseIntError, Full {
            log("parsing")?;
            get()? + "x".parse::<u32>()?
        })?
    };
    assert_eq!(value, 200);
}

#[test]
fn a_closure_may_use_and_raise_less_than_its_type_allows() {
    let values = coop! {
        [
            sandbox(user fn() -> u32 uses State<u32> { get()? })?,
            sandbox(user fn() -> u32 uses Log raises Full {
                log("full")?;
                raise Full
            })?,
            sandbox(user fn() -> u32 { 3 })?,
        ]
    };
    assert_eq!(values, [1, 100, 3]);
}

#[test]
fn a_closure_converts_into_its_single_exception_type() {
    let result = coop! { raises Failure;
        let fail = user fn() raises Failure { Err(Full)? };
        try {
            fail()?
        } with {
            raise Full => {}
        }
    };
    assert_eq!(result, Err(Failure::Full));
}

#[test]
fn boxed_closures_of_different_types_share_a_collection() {
    let step = 10;
    let result = coop! {
        let steps: Vec<Box<dyn user Fn(u32) uses State<u32> raises Full>> = vec![
            Box::new(user fn(n: u32) uses State<u32> raises Full { add(n)? }),
            Box::new(move user fn(n: u32) uses State<u32> raises Full { add(n * step)? }),
            Box::new(user fn(_: u32) uses State<u32> raises Full { raise Full }),
        ];
        using Cell::new() @ 0u32 run {
            for step in &steps {
                step(2)?
            }
        } finally {
            return () @ _ => None,
            raise Full @ total => Some(total),
        }
    };
    assert_eq!(result, Some(22));
}

#[test]
fn closures_in_fields_are_bound_to_a_local_and_applied() {
    coop! {
        struct Hooks<'a> {
            shared: Box<dyn user Fn(&str) uses Log>,
            changing: Box<(dyn user FnMut() -> u32 uses Log, State<u32>)>,
            consuming: Box<dyn user FnOnce() -> String uses Log>,
            label: &'a str,
        }

        impl Hooks<'_> {
            user fn fire(mut self) -> (u32, String) uses Log, State<u32> {
                let shared = &self.shared;
                shared(self.label)?;
                let changing = &mut self.changing;
                changing()?;
                let consuming = self.consuming;
                (changing()?, consuming()?)
            }
        }
    }
    let (mut sum, owned) = (0, String::from("owned"));
    let (result, events) = traced(|| {
        coop! {
            let hooks = Hooks {
                shared: Box::new(user fn(line: &str) uses Log { log(line)? }),
                changing: Box::new(move user fn() -> u32 uses Log, State<u32> {
                    sum += get()?;
                    sum
                }),
                consuming: Box::new(move user fn() -> String uses Log {
                    log("last")?;
                    owned
                }),
                label: "first",
            };
            using (Journal, Cell::new()) @ ((), 4u32) run { hooks.fire()? }
        }
    });
    assert_eq!(result, (8, "owned".to_owned()));
    assert_eq!(events, ["first", "last"]);
}

#[test]
fn a_boxed_closure_is_aliased_returned_and_passed_as_impl() {
    coop! {
        type Task = Box<dyn user Fn() uses Log>;

        fn task(word: &'static str) -> Task {
            Box::new(move user fn() uses Log { log(word)? })
        }

        user fn borrowed(task: &dyn user Fn() uses Log) uses Log {
            task()?
        }
    }
    let lines = coop! {
        let first = task("a");
        [capture(user fn() uses Log { borrowed(&*first)? })?, capture(task("b"))?].concat()
    };
    assert_eq!(lines, ["a", "b"]);
}

#[test]
fn a_boxed_closure_may_use_and_raise_less_than_its_type_allows() {
    let result = coop! { raises Full;
        let read: Box<(dyn user Fn() -> u32 uses Log, State<u32> raises Full)> =
            Box::new(user fn() -> u32 uses State<u32> { get()? });
        using (Journal, Cell::new()) @ ((), 4u32) run { read()? }
    };
    assert_eq!(result, Ok(4));
}

#[test]
fn a_boxed_closure_without_effects_is_applied_anywhere() {
    coop! {
        struct Check {
            test: Box<dyn user Fn(u32) raises Full>,
        }
    }
    let result = coop! { raises Full;
        let check = Check {
            test: Box::new(user fn(n: u32) raises Full {
                if n > 1 {
                    raise Full
                }
            }),
        };
        let test = &check.test;
        test(1)?;
        using Journal run { test(2)? }
    };
    assert_eq!(result, Err(Full));
}

#[test]
fn a_recursive_function_hands_on_a_borrowed_closure() {
    coop! {
        user fn count_down(n: u32, visit: &impl user Fn(u32)) {
            if n > 0 {
                visit(n)?;
                count_down(n - 1, visit)?
            }
        }
    }
    let total = coop! {
        using Cell::new() @ 0u32 run {
            count_down(4, &user fn(n: u32) { add(n)? })?;
            get()?
        }
    };
    assert_eq!(total, 10);
}

#[test]
fn an_ordinary_closure_that_gives_a_result_is_applied_with_a_question_mark() {
    coop! {
        user fn sum(
            shared: impl Fn(&str) -> Result<u32, ParseIntError>,
            mut changing: impl FnMut() -> Result<u32, ParseIntError>,
            consuming: Box<dyn FnOnce() -> Result<u32, ParseIntError>>,
            pointer: fn(&str) -> Result<u32, ParseIntError>,
        ) -> u32 raises ParseIntError {
            let local = |text: &str| text.parse::<u32>();
            shared("1")?
                + shared("1")?
                + changing()?
                + changing()?
                + consuming()?
                + pointer("100")?
                + local("1000")?
        }
    }
    let attempt = |last: &'static str| {
        let mut next = 0;
        coop! { raises ParseIntError;
            sum(
                str::parse,
                || {
                    next += 2;
                    Ok(next)
                },
                Box::new(|| last.parse()),
                str::parse,
            )?
        }
    };
    assert_eq!(attempt("10"), Ok(1118));
    assert!(attempt("x").is_err());
}

#[test]
fn an_ordinary_closure_infers_and_coerces_its_arguments() {
    let owned = String::from("12");
    let mut log = Vec::new();
    let result = coop! { raises ParseIntError;
        let untyped = |n| Ok::<u32, ParseIntError>(n);
        let coercing = |text: &str| text.parse::<u32>();
        let reborrowing = |into: &mut Vec<u32>, n| {
            into.push(n);
            Ok::<_, ParseIntError>(())
        };
        let into = &mut log;
        reborrowing(into, untyped(1)?)?;
        reborrowing(into, coercing(&owned)?)?;
    };
    assert_eq!(result, Ok(()));
    assert_eq!(log, [1, 12]);
}

#[test]
fn a_user_closure_coerces_its_arguments() {
    let owned = String::from("ab");
    let mut output = String::new();
    coop! {
        let append = user fn(into: &mut String, text: &str) { into.push_str(text) };
        let into = &mut output;
        append(into, &owned)?;
        append(into, &owned)?;
    };
    assert_eq!(output, "abab");
}

#[test]
fn a_local_closure_shadows_an_operation() {
    let (lines, events) = traced(|| {
        coop! {
            capture(user fn() uses Log {
                {
                    let log = user fn(line: &str) uses Log {
                        note(line);
                        log("inner")?
                    };
                    log("shadowed")?;
                }
                log("operation")?;
            })?
        }
    });
    assert_eq!(lines, ["inner", "operation"]);
    assert_eq!(events, ["shadowed"]);
}

#[test]
fn a_closure_bound_earlier_fits_a_wider_type() {
    let value = coop! {
        let narrow = user fn() -> u32 uses State<u32> raises Full { get()? + 1 };
        sandbox(narrow)?
    };
    assert_eq!(value, 2);
}

#[test]
fn a_closure_is_lent_by_reference() {
    let mut count = 0;
    let total = coop! {
        using Cell::new() @ 0u32 run {
            let shared = user fn() uses State<u32> { add(1)? };
            twice(&shared)?;
            twice(&shared)?;
            let mut changing = user fn() { count += 1 };
            twice(&mut changing)?;
            twice(changing)?;
            get()?
        }
    };
    assert_eq!((total, count), (4, 4));
}

#[test]
fn a_function_returns_a_closure() {
    coop! {
        fn adder(by: u32) -> (impl user Fn() uses State<u32>) {
            move user fn() uses State<u32> { add(by)? }
        }

        user fn counter() -> Box<dyn user FnMut() -> u32 uses Log> uses State<u32> {
            let mut next = get()?;
            Box::new(move user fn() -> u32 uses Log {
                next += 1;
                log("tick")?;
                next
            })
        }
    }
    let (ticks, events) = traced(|| {
        coop! {
            let mut tick = using Cell::new() @ 0u32 run {
                let add_five = adder(5);
                add_five()?;
                twice(user fn() { add_five()? })?;
                counter()?
            };
            using Journal run { [tick()?, tick()?] }
        }
    });
    assert_eq!(ticks, [16, 17]);
    assert_eq!(events, ["tick", "tick"]);
}

#[test]
fn the_type_of_a_closure_takes_more_bounds() {
    coop! {
        fn logger<'a>(line: &'a str) -> Box<dyn user Fn() -> usize uses Log + Send + 'a> {
            Box::new(move user fn() -> usize uses Log {
                log(line)?;
                line.len()
            })
        }
    }
    let line = String::from("far");
    let action = logger(&line);
    let run = move || {
        traced(|| {
            coop! {
                let action = action;
                using Journal run { action()? }
            }
        })
    };
    assert_eq!(
        std::thread::scope(|scope| scope.spawn(run).join().unwrap()),
        (3, vec![line.clone()])
    );
}

#[test]
fn a_boxed_closure_takes_further_bounds() {
    coop! {
        fn say<'a>(word: &'a str) -> Box<dyn user Fn() uses Log + Send + 'a> {
            Box::new(move user fn() uses Log { log(word)? })
        }
    }
    let word = String::from("borrowed");
    let task = say(&word);
    let lines = std::thread::scope(|scope| scope.spawn(move || coop! { capture(task)? }).join());
    assert_eq!(lines.unwrap(), ["borrowed"]);
}

#[test]
fn a_closure_type_is_a_type_argument_of_an_effect() {
    coop! {
        effect Take<T> {
            fn take() -> T;
        }
        user fn next() uses Take<Box<dyn user Fn() uses Log>>, Log {
            let task = take()?;
            task()?
        }
    }
    coop::runner! {
        struct Tasks {
            impl Take<Box<dyn user Fn() uses Log>> {
                fn take() -> Box<dyn user Fn() uses Log> {
                    Box::new(user fn() uses Log { log("task")? })
                }
            }
        }
    }
    assert_eq!(traced(|| coop! { using (Tasks, Journal) run { next()? } }).1, ["task"]);
}
