fn main() {
    {
        let __expected = facade::__private::Witness::NEW;
        if false {
            #[allow(unreachable_code)]
            {
                facade::__private::ruled_out();
                facade::__private::Ok(__expected.any())
            }
        } else {
            facade::__private::into_result(
                facade::__private::run(
                    #[inline]
                    || {
                        {
                            let __cx = &mut facade::__private::Top;
                            use facade::__private as __coop;
                            __coop::Outcome::<
                                _,
                                facade::__private::Only<Full>,
                                _,
                            >('__block1: {
                                #[allow(clippy::diverging_sub_expression)]
                                let __value = __expected
                                    .is(
                                        if true {
                                            '__block7: {
                                                {
                                                    let mut __block = __coop::guard_with(
                                                        __coop::enter(
                                                            __coop::unfinalised(__coop::runner(Sum)),
                                                            0,
                                                            __cx,
                                                        ),
                                                        |__final| {
                                                            {
                                                                match __final {
                                                                    total => eprintln!("abandoned at {total}"),
                                                                }
                                                            }
                                                        },
                                                    );
                                                    let __outcome = {
                                                        let __cx = __block.context();
                                                        __coop::run(
                                                            #[inline]
                                                            || {
                                                                {
                                                                    __coop::Outcome::<
                                                                        _,
                                                                        facade::__private::Only<Full>,
                                                                        _,
                                                                    >('__block2: {
                                                                        __coop::Err('__block4: {
                                                                            #[allow(clippy::diverging_sub_expression)]
                                                                            let __value = '__block5: {
                                                                                (match __coop::perform(twice(2), __cx) {
                                                                                    __coop::Ok(__value) => __value,
                                                                                    __coop::Err(__stop) => break '__block4 __stop,
                                                                                })
                                                                            };
                                                                            #[allow(unreachable_code)]
                                                                            { break '__block2 __coop::Ok(__value) }
                                                                        })
                                                                    })
                                                                }
                                                            },
                                                        )
                                                    };
                                                    __block.exit();
                                                    let __shield = __coop::Shield::raise();
                                                    let __ending = __block
                                                        .leave::<_, _, __coop::Never, _>(__outcome);
                                                    match __ending {
                                                        __coop::Ending::Finished(__coop::Ok(__value), __final) => {
                                                            match (__value, __final) {
                                                                (_, total) => total,
                                                            }
                                                        }
                                                        __coop::Ending::Finished(__ending6, __final) => {
                                                            let () = match __final {
                                                                _ => {}
                                                            };
                                                            #[allow(unreachable_code)]
                                                            match __ending6 {
                                                                __coop::Err(__passing) => {
                                                                    break '__block1 __coop::Err(__coop::Stop::Raise(__passing));
                                                                }
                                                                _ => __coop::ruled_out(),
                                                            }
                                                        }
                                                        __coop::Ending::Abandoned(__kill) => {
                                                            break '__block1 __coop::Err(__coop::Stop::Kill(__kill));
                                                        }
                                                    }
                                                }
                                            }
                                        } else {
                                            __expected.any()
                                        },
                                    );
                                #[allow(unreachable_code)] { __coop::Ok(__value) }
                            })
                        }
                    },
                ),
            )
        }
    };
}
