#[inline(always)]
fn twice<__Context, __RunnerForCount>(
    n: u32,
) -> facade::__private::User<
    __Context,
    impl facade::__private::Code<__Context, u32, facade::__private::Only<Full>>,
    (__RunnerForCount, ()),
>
where
    __Context: facade::__private::PerformThisCallWithQuestionMark
        + Count<facade::__private::As, __RunnerForCount>,
{
    facade::__private::user(move |__cx: &mut __Context| {
        {
            let n = n;
            use facade::__private as __coop;
            let __router5 = __coop::Router::NEW;
            __coop::Outcome::<
                _,
                facade::__private::Only<Full>,
                _,
            >('__block1: {
                __coop::Err('__block2: {
                    #[allow(clippy::diverging_sub_expression)]
                    let __value: u32 = '__block7: {
                        (match __coop::perform(add(n), __cx) {
                            __coop::Ok(__value) => __value,
                            __coop::Err(__stop) => break '__block2 __stop,
                        });
                        {
                            '__block4: {
                                let __step: __coop::Step<
                                    __coop::Never,
                                    __coop::Or<Full, facade::__private::Only<Full>>,
                                    _,
                                > = '__block3: {
                                    if false {
                                        break '__block3 __coop::Witness::NEW.any();
                                    }
                                    #[allow(clippy::diverging_sub_expression)]
                                    let __value = '__block6: {
                                        (match __coop::attempt(add(n), __cx) {
                                            __coop::Ok(__value) => __value,
                                            __coop::Err(__stop) => {
                                                break '__block3 match (__router5, __stop) {
                                                    (__tracked0, __tracked1) => {
                                                        __coop::route(__tracked0, __tracked1)
                                                    }
                                                };
                                            }
                                        })
                                    };
                                    #[allow(unreachable_code)] { break '__block4 __value }
                                };
                                #[allow(unreachable_code)]
                                let __step = __step;
                                match __step {
                                    __coop::Err(
                                        __coop::Stop::Raise(__coop::Or::Head(__value)),
                                    ) => {
                                        match __value {
                                            _ => {
                                                break '__block1 __coop::Ok({
                                                    let __value: u32 = 0;
                                                    __value
                                                });
                                            }
                                        }
                                    }
                                    __coop::Err(
                                        __coop::Stop::Raise(__coop::Or::Tail(__passing)),
                                    ) => {
                                        break '__block1 __coop::Err(__coop::Stop::Raise(__passing));
                                    }
                                    __coop::Err(__coop::Stop::Kill(__kill)) => {
                                        break '__block1 __coop::Err(__coop::Stop::Kill(__kill));
                                    }
                                }
                            }
                        }
                    };
                    #[allow(unreachable_code)]
                    {
                        #[warn(warnings)] #[warn(deprecated)]
                        {
                            __coop::unclaimed(__router5.clause())
                                .clause_before_conversion();
                        }
                        break '__block1 __coop::Ok(__value);
                    }
                })
            })
        }
    })
}
#[inline(always)]
fn drain<__Context, __State, __RunnerForNet>() -> facade::__private::AsyncKernel<
    <__Context as facade::__private::Handle>::Target,
    Vec<u8>,
    (__State, __Context),
    impl facade::__private::AsyncCode<
        (__State, __Context),
        Future = impl facade::__private::Future<
            Output = facade::__private::Outcome<
                (),
                facade::__private::Never,
                facade::__private::Kill<
                    facade::__private::Or<Lost, facade::__private::Never>,
                    <<__Context as facade::__private::Handle>::Target as facade::__private::Host>::Kill,
                >,
            >,
        >,
    >,
    (__RunnerForNet, ()),
>
where
    <__Context as facade::__private::Handle>::Target: facade::__private::PerformThisCallWithQuestionMark
        + Net<facade::__private::As, __RunnerForNet>,
    __State: facade::__private::Handle<Target = Vec<u8>>,
    __Context: facade::__private::Handle,
{
    facade::__private::async_kernel(
        #[inline(always)]
        move |(__state, __cx): (__State, __Context)| async move {
            {
                let mut __state = __state;
                let __state = facade::__private::Handle::open(&mut __state);
                let mut __cx = __cx;
                let __cx = facade::__private::Handle::open(&mut __cx);
                use facade::__private as __coop;
                __coop::Outcome::<
                    _,
                    facade::__private::Never,
                    __coop::Kill<
                        facade::__private::Or<Lost, facade::__private::Never>,
                        _,
                    >,
                >('__block1: {
                    #[allow(clippy::diverging_sub_expression)]
                    let __value: () = '__block2: {
                        if (__state).is_empty() {
                            break '__block1 __coop::kill(Lost);
                        }
                        (match __coop::conclude(
                            match __coop::async_mode(send((__state).len())) {
                                __mode => {
                                    match __mode {
                                        __coop::Mode::User(__operand) => {
                                            __coop::Mode::User(__coop::start(__operand, __cx).await)
                                        }
                                        #[allow(unreachable_code)]
                                        __coop::Mode::Kernel(__operand) => {
                                            match __coop::start_with_state(
                                                    __coop::reached(__operand),
                                                    __state,
                                                    __cx,
                                                )
                                                .await
                                            {
                                                __ran => __coop::Mode::Kernel(__ran),
                                            }
                                        }
                                    }
                                }
                            },
                            &mut __coop::detached(),
                        ) {
                            __coop::Ok(__value) => __value,
                            __coop::Err(__stop) => break '__block1 __coop::pass(__stop),
                        })
                    };
                    #[allow(unreachable_code)] { __coop::Ok(__value) }
                })
            }
        },
    )
}
