pub struct Sum;
impl Sum {
    /// Makes the runner.
    #[must_use]
    pub const fn new() -> Self {
        Self
    }
}
impl facade::__private::Default for Sum {
    fn default() -> Self {
        Self
    }
}
#[doc(hidden)]
#[allow(clippy::future_not_send)]
const _: () = {
    #[doc(hidden)]
    impl facade::__private::Runner for Sum {
        type State = u32;
        type Signals = facade::__private::Never;
        type Raises = facade::__private::Never;
        type Pace = facade::__private::Immediate;
        const HAS_CLAUSES: facade::__private::bool = true;
        fn raised_text<'__e>(
            &self,
            __exception: &'__e Self::Raises,
        ) -> facade::__private::Text<'__e> {
            facade::__private::Seek::new(__exception).by(|__seek| __seek.next().text())
        }
        #[inline]
        fn abandon(&self, __final: Self::State) {
            {
                let _ = { __final };
            }
        }
    }
    #[doc(hidden)]
    impl<
        __Path0,
        __Outer: facade::__private::Context + Log<facade::__private::As, __Path0>,
    > facade::__private::Install<__Outer, (__Path0, ())> for Sum {}
    #[doc(hidden)]
    impl facade::__private::Committing for Sum {
        type Commits = facade::__private::No;
    }
    #[doc(hidden)]
    impl facade::__private::Finalising for Sum {
        type HasClauses = facade::__private::Yes;
    }
    #[doc(hidden)]
    #[diagnostic::do_not_recommend]
    impl<
        __Path0,
    > facade::__private::Find<
        (),
        <dyn Count<(), (), Kill = ()> as facade::__private::Effect>::Key,
        (__Path0, ()),
        facade::__private::Part<0, ()>,
    > for Sum {
        type Part = <__Path0 as facade::__private::Then<Self>>::Type;
        type PartPaths = facade::__private::Written<(__Path0, ())>;
        #[inline(always)]
        fn part<'__a>(
            &'__a self,
            __state: &'__a mut Self::State,
        ) -> (&'__a Self, &'__a mut Self::State) {
            (self, __state)
        }
        #[inline(always)]
        fn lift(__signal: Self::Signals) -> Self::Signals {
            __signal
        }
    }
    #[doc(hidden)]
    #[diagnostic::do_not_recommend]
    impl<
        __Other: facade::__private::Find<
                (),
                <dyn Count<(), (), Kill = ()> as facade::__private::Effect>::Key,
                __Paths,
                __At,
            >,
        __Paths,
        __At,
    > facade::__private::Clashes<__Other, facade::__private::Part<0, (__Paths, __At)>>
    for Sum {}
    #[doc(hidden)]
    #[diagnostic::do_not_recommend]
    impl<
        __Path0,
        __Outer: facade::__private::Context + Log<facade::__private::As, __Path0>,
    > Count<facade::__private::Under<__Outer>, facade::__private::Written<(__Path0, ())>>
    for Sum {
        #[inline]
        fn add(
            &self,
            __state: &mut facade::__private::StateOf<Self>,
            __cx: &mut facade::__private::Outer<facade::__private::Under<__Outer>>,
            n: u32,
        ) -> facade::__private::Reply<
            Self,
            facade::__private::Under<__Outer>,
            u32,
            <<dyn Count<
                (),
                (),
                Kill = (),
            > as facade::__private::Effect>::Key as facade::__private::Operation<
                'static,
                16648614959733859924,
                (),
            >>::Raises,
        > {
            {
                let n = n;
                facade::__private::subsume({
                    use facade::__private as __coop;
                    __coop::Outcome::<
                        _,
                        facade::__private::Never,
                        __coop::Kill<facade::__private::Never, _>,
                    >('__block1: {
                        #[allow(clippy::diverging_sub_expression)]
                        let __value: u32 = '__block2: {
                            *(__state) += n;
                            *(__state)
                        };
                        #[allow(unreachable_code)] { __coop::Ok(__value) }
                    })
                })
            }
        }
    }
    #[doc(hidden)]
    impl<
        __Path0,
        __Outer: facade::__private::Context + Log<facade::__private::As, __Path0>,
    > facade::__private::Finalise<__Outer, (__Path0, ())> for Sum {
        fn finish(
            &self,
            __returned: facade::__private::bool,
            __final: Self::State,
            __cx: &mut __Outer,
        ) -> facade::__private::Finalised<(), Self, __Outer> {
            {
                #[warn(warnings)] #[warn(deprecated)]
                {
                    facade::__private::clause_that_a_panic_skips();
                }
                use facade::__private as __coop;
                __coop::Outcome::<
                    _,
                    facade::__private::Never,
                    _,
                >('__block1: {
                    #[allow(clippy::diverging_sub_expression)]
                    let __value: () = match __final {
                        total => {
                            (match __coop::attempt(log(total), __cx) {
                                __coop::Ok(__value) => __value,
                                __coop::Err(__stop) => {
                                    break '__block1 __coop::failing::<
                                        _,
                                        facade::__private::Never,
                                        _,
                                    >(
                                        __coop::pass(__stop),
                                        __coop::spot(),
                                        1u32,
                                        |__seek| __seek.next().text(),
                                    );
                                }
                            })
                        }
                    };
                    #[allow(unreachable_code)] { __coop::Ok(__value) }
                })
            }
        }
        fn killed(
            &self,
            __signal: Self::Signals,
            __cx: &mut __Outer,
        ) -> facade::__private::Finalised<facade::__private::Never, Self, __Outer> {
            {
                facade::__private::raised({
                    use facade::__private as __coop;
                    __coop::Outcome::<
                        _,
                        facade::__private::Never,
                        _,
                    >('__block2: {
                        #[allow(clippy::diverging_sub_expression)]
                        let __value: facade::__private::KillClauseMustRaise = match __coop::received::<
                            __coop::Never,
                            _,
                            _,
                        >(__signal) {
                            __coop::None => __coop::ruled_out(),
                        };
                        #[allow(unreachable_code)] { __coop::Ok(__value) }
                    })
                })
            }
        }
    }
};
