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
pub trait Count<__Role, __Path> {
    #[doc(hidden)]
    fn add(
        &self,
        __state: &mut <Self as facade::__private::Runner>::State,
        __cx: &mut facade::__private::Outer<__Role>,
        n: u32,
    ) -> facade::__private::Reply<Self, __Role, u32, facade::__private::Only<Full>>
    where
        Self: facade::__private::Runner,
        __Role: facade::__private::Outside;
    #[doc(hidden)]
    fn __perform_add(
        mut __cx: &mut Self,
        n: u32,
    ) -> facade::__private::Outcome<
        u32,
        facade::__private::Only<Full>,
        <Self as facade::__private::Context>::Kill,
    >
    where
        Self: facade::__private::Context,
    {
        facade::__private::ruled_out()
    }
    #[doc(hidden)]
    #[inline(always)]
    fn __spare<'__a>(
        __spares: &mut <Self as facade::__private::Context>::Spares<'__a>,
    ) -> facade::__private::Spare<
        '__a,
        <dyn Count<(), ()> as facade::__private::Effect>::Key,
    >
    where
        Self: facade::__private::Context,
        Self: '__a,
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
        move |__cx: &mut __Context| <__Context as Count<
            facade::__private::As,
            __RunnerForCount,
        >>::__perform_add(__cx, n),
    )
}
#[allow(clippy::future_not_send)]
const _: () = {
    #[doc(hidden)]
    pub struct __CountEffect(facade::__private::PhantomData<dyn Count<(), ()>>);
    #[doc(hidden)]
    impl facade::__private::Effect for dyn Count<(), ()> {
        type Key = __CountEffect;
    }
    impl<
        __Context: Count<facade::__private::As<__Name>, __Path>,
        __Name,
        __Path,
    > facade::__private::Available<__Context, __Name, __Path> for __CountEffect {}
    impl<
        __Generics,
    > facade::__private::Operation<'static, 16648614959733859924, __Generics>
    for __CountEffect {
        type Raises = facade::__private::Only<Full>;
    }
    #[doc(hidden)]
    #[diagnostic::do_not_recommend]
    impl<
        __Layer: facade::__private::Lookup<__Name, __CountEffect, __Path>,
        __Name,
        __Path,
    > Count<facade::__private::As<__Name>, __Path> for facade::__private::Scope<__Layer>
    where
        __Layer::Runner: Count<facade::__private::Under<__Layer::Outer>, __Layer::Paths>,
    {
        fn add(
            &self,
            __state: &mut <Self as facade::__private::Runner>::State,
            __cx: &mut facade::__private::Outer<facade::__private::As<__Name>>,
            n: u32,
        ) -> facade::__private::Reply<
            Self,
            facade::__private::As<__Name>,
            u32,
            facade::__private::Only<Full>,
        >
        where
            Self: facade::__private::Runner,
            facade::__private::As<__Name>: facade::__private::Outside,
        {
            facade::__private::ruled_out()
        }
        #[inline(always)]
        fn __perform_add(
            mut __cx: &mut Self,
            n: u32,
        ) -> facade::__private::Outcome<
            u32,
            facade::__private::Only<Full>,
            <Self as facade::__private::Context>::Kill,
        > {
            let (__runner, __state, __cx) = __Layer::parts(&mut __cx.0);
            __Layer::lift(
                <__Layer::Runner as Count<
                    facade::__private::Under<__Layer::Outer>,
                    __Layer::Paths,
                >>::add(__runner, __state, __cx, n),
            )
        }
        #[doc(hidden)]
        #[inline(always)]
        fn __spare<'__a>(
            __spares: &mut <Self as facade::__private::Context>::Spares<'__a>,
        ) -> facade::__private::Spare<
            '__a,
            <dyn Count<(), ()> as facade::__private::Effect>::Key,
        >
        where
            Self: '__a,
        {
            __Layer::spare(__spares)
        }
    }
    #[doc(hidden)]
    #[diagnostic::do_not_recommend]
    impl<
        __Lender: facade::__private::Lender<
                Context: Count<facade::__private::As<__Name>, __Path>,
            >,
        __Name,
        __Path,
    > Count<
        facade::__private::Under<facade::__private::Top>,
        facade::__private::Borrowed<__Name, __Path>,
    > for facade::__private::Borrower<__Lender> {
        #[inline(always)]
        fn add(
            &self,
            __state: &mut <Self as facade::__private::Runner>::State,
            __cx: &mut facade::__private::Outer<
                facade::__private::Under<facade::__private::Top>,
            >,
            n: u32,
        ) -> facade::__private::Reply<
            Self,
            facade::__private::Under<facade::__private::Top>,
            u32,
            facade::__private::Only<Full>,
        > {
            __Lender::lend(
                    __state,
                    #[inline(always)]
                    |__cx| <__Lender::Context as Count<
                        facade::__private::As<__Name>,
                        __Path,
                    >>::__perform_add(__cx, n),
                )
                .map_kill(facade::__private::Kill::Own)
        }
    }
    #[doc(hidden)]
    #[diagnostic::do_not_recommend]
    impl<
        __Runner: facade::__private::Hook<__CountEffect, __Outer, __Paths>,
        __Outer: facade::__private::Context
            + Count<facade::__private::As<__Name>, __Path>,
        __Paths,
        __Name,
        __Path,
    > Count<
        facade::__private::Under<__Outer>,
        facade::__private::Forwarded<__Paths, __Name, __Path>,
    > for __Runner {
        #[inline(always)]
        fn add(
            &self,
            __state: &mut <Self as facade::__private::Runner>::State,
            __cx: &mut facade::__private::Outer<facade::__private::Under<__Outer>>,
            n: u32,
        ) -> facade::__private::Reply<
            Self,
            facade::__private::Under<__Outer>,
            u32,
            facade::__private::Only<Full>,
        > {
            if let facade::__private::Outcome(
                facade::__private::Err(facade::__private::Stop::Kill(__kill)),
            ) = <Self as facade::__private::Hook<
                __CountEffect,
                __Outer,
                __Paths,
            >>::before(self, __state, __cx, "add") {
                return facade::__private::Outcome(
                    facade::__private::Err(facade::__private::Stop::Kill(__kill)),
                );
            }
            <__Outer as Count<
                facade::__private::As<__Name>,
                __Path,
            >>::__perform_add(__cx, n)
                .map_kill(facade::__private::Kill::Outer)
        }
    }
    #[doc(hidden)]
    #[diagnostic::do_not_recommend]
    impl<
        __Runner: facade::__private::Runner
            + Count<facade::__private::Under<facade::__private::Top>, __Paths>,
        __Outer: facade::__private::Context,
        __Paths,
    > Count<facade::__private::Under<__Outer>, facade::__private::Isolated<__Paths>>
    for __Runner {
        #[inline(always)]
        fn add(
            &self,
            __state: &mut <Self as facade::__private::Runner>::State,
            __cx: &mut facade::__private::Outer<facade::__private::Under<__Outer>>,
            n: u32,
        ) -> facade::__private::Reply<
            Self,
            facade::__private::Under<__Outer>,
            u32,
            facade::__private::Only<Full>,
        > {
            facade::__private::isolated(
                <Self as Count<
                    facade::__private::Under<facade::__private::Top>,
                    __Paths,
                >>::add(self, __state, &mut facade::__private::Top, n),
            )
        }
    }
    pub trait __Object<__Token> {
        fn add(
            &mut self,
            n: u32,
        ) -> facade::__private::Outcome<u32, facade::__private::Only<Full>, __Token>;
    }
    impl<
        __Token: facade::__private::Token,
        __Lender: facade::__private::Lender<
                Context: Count<facade::__private::As<__Name>, __Path>,
            >,
        __Name,
        __Path,
    > __Object<__Token> for facade::__private::Eraser<__Lender, __Name, __Path> {
        #[inline]
        fn add(
            &mut self,
            n: u32,
        ) -> facade::__private::Outcome<u32, facade::__private::Only<Full>, __Token> {
            __Lender::lend(
                    &mut self.0,
                    #[inline(always)]
                    |__cx| <__Lender::Context as Count<
                        facade::__private::As<__Name>,
                        __Path,
                    >>::__perform_add(__cx, n),
                )
                .map_kill(__Token::of)
        }
    }
    impl facade::__private::Erasable for __CountEffect {
        type Object<'__e, __Token: facade::__private::Token> = dyn __Object<
            __Token,
        > + '__e;
        type Dynamic = facade::__private::Yes;
        type Pace = facade::__private::Immediate;
        #[inline(always)]
        fn reborrow<'__a, '__e: '__a, __Token: facade::__private::Token>(
            __object: &'__a mut Self::Object<'__e, __Token>,
        ) -> &'__a mut Self::Object<'__a, __Token> {
            __object
        }
    }
    impl<
        __Context: facade::__private::Context
            + Count<facade::__private::As<__Name>, __Path>,
        __Name,
        __Path,
    > facade::__private::Erase<__Context, __Name, __Path> for __CountEffect {
        #[inline(always)]
        fn erase<
            '__e,
            __Token: facade::__private::Token,
            __Lender: facade::__private::Lender<Context = __Context>,
        >(
            __eraser: &'__e mut facade::__private::Eraser<__Lender, __Name, __Path>,
        ) -> &'__e mut Self::Object<'__e, __Token>
        where
            Self: '__e,
        {
            __eraser
        }
        #[inline(always)]
        fn spare<'__a>(
            __spares: &mut __Context::Spares<'__a>,
        ) -> facade::__private::Spare<'__a, Self>
        where
            __Context: '__a,
            Self: '__a,
        {
            <__Context as Count<
                facade::__private::As<__Name>,
                __Path,
            >>::__spare(__spares)
        }
    }
    #[doc(hidden)]
    #[diagnostic::do_not_recommend]
    impl<
        __Token: facade::__private::Token,
    > Count<
        facade::__private::Under<facade::__private::Top>,
        facade::__private::Written<()>,
    > for facade::__private::Remote<'_, __CountEffect, __Token> {
        #[inline(always)]
        fn add(
            &self,
            __state: &mut <Self as facade::__private::Runner>::State,
            __cx: &mut facade::__private::Outer<
                facade::__private::Under<facade::__private::Top>,
            >,
            n: u32,
        ) -> facade::__private::Reply<
            Self,
            facade::__private::Under<facade::__private::Top>,
            u32,
            facade::__private::Only<Full>,
        > {
            __Object::add(&mut **__state, n).map_kill(facade::__private::Kill::Own)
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
    impl<__Code> __Given0 for facade::__private::Given<__Code> {}
    #[allow(clippy::unused_unit)]
    impl __CountEffect {
        #[inline(always)]
        pub fn __empty() -> (facade::__private::Missing,) {
            (facade::__private::Missing,)
        }
        #[inline(always)]
        pub fn __complete<__Slot0: __Given0>(__table: (__Slot0,)) -> (__Slot0,) {
            __table
        }
        #[inline(always)]
        pub fn add<
            __State,
            __Signals,
            __Uses: facade::__private::Uses,
            __Env,
            __Members,
            __Code: for<> facade::__private::Fn(
                    &__Env,
                    facade::__private::Call<
                        '_,
                        '_,
                        facade::__private::KernelMode<__State>,
                        __Uses,
                        (u32,),
                    >,
                ) -> facade::__private::Answer<
                        u32,
                        facade::__private::Only<Full>,
                        __Signals,
                        __Uses,
                    >,
            __Slot0,
        >(
            _: &facade::__private::InlineRunner<
                __State,
                __Signals,
                __Uses,
                __Env,
                __Members,
                (),
            >,
            (_,): (__Slot0,),
            __code: __Code,
        ) -> (facade::__private::Given<__Code>,) {
            (facade::__private::Given(__code),)
        }
    }
    #[doc(hidden)]
    #[diagnostic::do_not_recommend]
    impl<
        __State,
        __Signals,
        __Uses: facade::__private::Enter<__Outer, __Paths>,
        __Env,
        __Members,
        __Own: facade::__private::OwnFinally<__Env, __State>,
        __Outer: facade::__private::Context,
        __Paths,
        __Index,
        __Slot0: for<> facade::__private::Fn(
                &__Env,
                facade::__private::Call<
                    '_,
                    '_,
                    facade::__private::KernelMode<__State>,
                    __Uses,
                    (u32,),
                >,
            ) -> facade::__private::Answer<
                    u32,
                    facade::__private::Only<Full>,
                    __Signals,
                    __Uses,
                >,
    > Count<
        facade::__private::Under<__Outer>,
        facade::__private::Inlined<__Paths, __Index>,
    >
    for facade::__private::InlineRunner<
        __State,
        __Signals,
        __Uses,
        __Env,
        __Members,
        __Own,
    >
    where
        __Members: facade::__private::Nth<
            __Index,
            Member = facade::__private::CoOperations<
                __CountEffect,
                (facade::__private::Given<__Slot0>,),
            >,
        >,
    {
        #[inline(always)]
        fn add(
            &self,
            __state: &mut <Self as facade::__private::Runner>::State,
            __cx: &mut facade::__private::Outer<facade::__private::Under<__Outer>>,
            n: u32,
        ) -> facade::__private::Reply<
            Self,
            facade::__private::Under<__Outer>,
            u32,
            facade::__private::Only<Full>,
        > {
            let (__env, __member) = self.member::<__Index>();
            let __slot = &__member.0.0;
            facade::__private::call_kernel(
                #[inline(always)]
                |__call| __slot.0(__env, __call),
                __state,
                __cx,
                (n,),
            )
        }
    }
};
