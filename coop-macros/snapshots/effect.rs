/// Counts.
///
/// ```text
/// effect Count {
///     fn add(n: u32) -> u32 raises Full;
/// }
/// ```
#[diagnostic::on_unimplemented(
    message = "effect `Count` is not available here",
    label = "this needs `Count`",
    note = "a function or runner must list `Count` in `uses`, and a `using` block needs a runner that implements or forwards it; a named one is reached with `.on(Name)`",
    note = "a `coop!` block starts with no effects, whatever the code around it has; inside user code, remove the `coop!`"
)]
pub trait Count<__Role, __Path>: facade::__private::Host {
    #[doc(hidden)]
    fn add(
        &self,
        __state: &mut facade::__private::StateOf<Self>,
        __cx: &mut facade::__private::Outer<__Role>,
        n: u32,
    ) -> facade::__private::Reply<Self, __Role, u32, facade::__private::Only<Full>>
    where
        Self: facade::__private::Runner,
        __Role: facade::__private::Outside;
    #[doc(hidden)]
    fn __perform_add(
        &mut self,
        n: u32,
    ) -> facade::__private::Outcome<u32, facade::__private::Only<Full>, Self::Kill> {
        facade::__private::ruled_out()
    }
    #[doc(hidden)]
    fn __spare<'__a>(
        __spares: &mut facade::__private::Spares<'__a, Self>,
    ) -> facade::__private::SpareOf<'__a, dyn Count<(), (), Kill = ()>>
    where
        Self: '__a + facade::__private::Context,
    {
        facade::__private::None
    }
}
#[inline(always)]
pub fn add<__Context, __RunnerForCount>(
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
    facade::__private::user(
        #[inline(always)]
        move |__cx| <_ as Count<_, __RunnerForCount>>::__perform_add(__cx, n),
    )
}
const _: () = {
    use facade::__private as __coop;
    #[doc(hidden)]
    pub struct __CountEffect(__coop::PhantomData<dyn Count<(), (), Kill = ()>>);
    #[doc(hidden)]
    impl __coop::Effect for dyn Count<(), (), Kill = ()> {
        type Key = __CountEffect;
    }
    impl<
        __Context: Count<__coop::As<__Name>, __Path>,
        __Name,
        __Path,
    > __coop::Available<__Context, __Name, __Path> for __CountEffect {}
    impl<__Generics> __coop::Operation<'static, 16648614959733859924, __Generics>
    for __CountEffect {
        type Raises = __coop::Only<Full>;
    }
    #[doc(hidden)]
    #[diagnostic::do_not_recommend]
    impl<
        __Layer: __coop::Lookup<__Name, __CountEffect, __Path>,
        __Name,
        __Path,
    > Count<__coop::As<__Name>, __Path> for __coop::Scope<__Layer>
    where
        __Layer::Runner: Count<__Layer::Role, __Layer::Paths>,
    {
        fn add(
            &self,
            __state: &mut __coop::StateOf<Self>,
            __cx: &mut __coop::Outer<__coop::As<__Name>>,
            n: u32,
        ) -> __coop::Reply<Self, __coop::As<__Name>, u32, __coop::Only<Full>>
        where
            Self: __coop::Runner,
            __coop::As<__Name>: __coop::Outside,
        {
            __coop::ruled_out()
        }
        #[inline(always)]
        fn __perform_add(
            &mut self,
            n: u32,
        ) -> __coop::Outcome<u32, __coop::Only<Full>, Self::Kill> {
            let (__runner, __state, __cx) = __Layer::parts(&mut self.0);
            __Layer::lift(
                <_ as Count<
                    __Layer::Role,
                    __Layer::Paths,
                >>::add(__runner, __state, __cx, n),
            )
        }
        #[inline(always)]
        fn __spare<'__a>(
            __spares: &mut __coop::Spares<'__a, Self>,
        ) -> __coop::SpareOf<'__a, dyn Count<(), (), Kill = ()>>
        where
            Self: '__a,
        {
            __Layer::spare(__spares)
        }
    }
    #[doc(hidden)]
    #[diagnostic::do_not_recommend]
    impl<
        __Runner: __coop::Runner,
        __Outer: __coop::Context,
        __How,
        __Name,
        __Path,
    > Count<__coop::Under<__Outer>, __coop::Relayed<__How, __Name, __Path>> for __Runner
    where
        __How: __coop::Relay<
            Self,
            __CountEffect,
            __Outer,
            Target: Count<__coop::As<__Name>, __Path>,
        >,
    {
        #[inline(always)]
        fn add(
            &self,
            __state: &mut __coop::StateOf<Self>,
            __cx: &mut __coop::Outer<__coop::Under<__Outer>>,
            n: u32,
        ) -> __coop::Reply<Self, __coop::Under<__Outer>, u32, __coop::Only<Full>> {
            if let __coop::Err(__kill) = __How::before(self, __state, __cx, "add") {
                return __coop::Outcome(__coop::Err(__coop::Stop::Kill(__kill)));
            }
            __How::relay(
                __state,
                __cx,
                #[inline(always)]
                |__cx| <_ as Count<__coop::As<__Name>, __Path>>::__perform_add(__cx, n),
            )
        }
    }
    impl __coop::Erasable for __CountEffect {
        type Object<'__e, __Token: __coop::Token> = dyn Count<
            __coop::As,
            (),
            Kill = __Token,
        > + '__e;
        type Dynamic = __coop::Yes;
        type Tenure = __coop::Immediate;
        #[inline(always)]
        fn reborrow<'__a, '__e: '__a, __Token: __coop::Token>(
            __object: &'__a mut Self::Object<'__e, __Token>,
        ) -> &'__a mut Self::Object<'__a, __Token> {
            __object
        }
    }
    impl<
        __Context: __coop::Context + Count<__coop::As<__Name>, __Path>,
        __Name,
        __Path,
    > __coop::Erase<__Context, __Name, __Path> for __CountEffect {
        #[inline(always)]
        fn erase<
            '__e,
            __Token: __coop::Token,
            __Lender: __coop::Lender<Context = __Context>,
        >(
            __eraser: &'__e mut __coop::Eraser<__Lender, __Token, __Name, __Path>,
        ) -> &'__e mut Self::Object<'__e, __Token> {
            __eraser
        }
        #[inline(always)]
        fn spare<'__a>(
            __spares: &mut __Context::Spares<'__a>,
        ) -> __coop::Spare<'__a, Self>
        where
            (__Context, Self): '__a,
        {
            <__Context as Count<__coop::As<__Name>, __Path>>::__spare(__spares)
        }
    }
    #[diagnostic::on_unimplemented(
        message = "this runner has no co-operation for `add`, an operation of `Count`",
        label = "every operation of an implemented effect needs one",
        note = "a co-operation repeats its operation's signature"
    )]
    pub trait __Given0 {}
    #[doc(hidden)]
    #[diagnostic::do_not_recommend]
    impl<__Code> __Given0 for __coop::Given<__Code> {}
    impl<__Slot0: __Given0> __coop::Complete<(__Slot0,)> for __CountEffect {}
    impl __CountEffect {
        pub const __EMPTY: (__coop::Missing,) = (__coop::Missing,);
        #[inline(always)]
        pub fn add<
            __Runner: __coop::Closures,
            __Code: for<> __coop::Fn(
                    &__Runner::Env,
                    __coop::Request<'_, '_, __Runner, (u32,)>,
                ) -> __coop::Response<__Runner, u32, __coop::Only<Full>>,
            __Slot0,
        >(_: &__Runner, (_,): (__Slot0,), __code: __Code) -> (__coop::Given<__Code>,) {
            (__coop::Given(__code),)
        }
    }
    #[doc(hidden)]
    #[diagnostic::do_not_recommend]
    impl<
        __Runner,
        __Outer: __coop::Context,
        __At,
        __Slot0: for<> __coop::Fn(
                &__Runner::Env,
                __coop::Request<'_, '_, __Runner, (u32,)>,
            ) -> __coop::Response<__Runner, u32, __coop::Only<Full>>,
    > Count<__coop::Under<__Outer>, __coop::Inlined<__At>> for __Runner
    where
        __Runner: __coop::Tabled<
            __CountEffect,
            __Outer,
            __At,
            Table = (__coop::Given<__Slot0>,),
        >,
    {
        #[inline(always)]
        fn add(
            &self,
            __state: &mut __coop::StateOf<Self>,
            __cx: &mut __coop::Outer<__coop::Under<__Outer>>,
            n: u32,
        ) -> __coop::Reply<Self, __coop::Under<__Outer>, u32, __coop::Only<Full>> {
            let (__env, (__slot, ..)) = self.table();
            __slot.serve(__env, __state, __cx, (n,))
        }
    }
};
