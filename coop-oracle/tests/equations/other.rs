//! The figure "Other equations (for η-expansion and the kernel theory)".

use crate::world::*;

user_equation! {
    /// `V ≡ () : unit`
    #[expect(clippy::let_unit_value, reason = "the equation is about such values")]
    eta_unit: |g| {
        let unit = mark(g.v)?;
        let f = user fn(_unit: ()) -> u32 uses Outer raises Exn { m(&g.body, 0)? };
        f(unit)?
    } == {
        mark(g.v)?;
        let f = user fn(_unit: ()) -> u32 uses Outer raises Exn { m(&g.body, 0)? };
        f(())?
    }
}

user_equation! {
    /// `fun x ↦ V x ≡ V`
    eta_user_function: |g| {
        let v = user fn(x: u32) -> u32 uses Outer raises Exn { m(&g.body, x)? };
        let expanded = user fn(x: u32) -> u32 uses Outer raises Exn { v(x)? };
        expanded(g.v)?
    } == {
        let v = user fn(x: u32) -> u32 uses Outer raises Exn { m(&g.body, x)? };
        v(g.v)?
    }
}

kernel_equation! {
    /// `funK x ↦ V x ≡ V`
    eta_kernel_function: |g| {
        let v = kernel fn(x: u32) -> u32 @ u32 uses Outer raises Exn kills Sig { k(&g.body, x)? };
        let expanded = kernel fn(x: u32) -> u32 @ u32 uses Outer raises Exn kills Sig { v(x)? };
        expanded(g.v)?
    } == {
        let v = kernel fn(x: u32) -> u32 @ u32 uses Outer raises Exn kills Sig { k(&g.body, x)? };
        v(g.v)?
    }
}

user_equation! {
    /// `try M with {return x ↦ return x, raise e ↦ raise e} ≡ M`
    eta_user_try: |g| {
        try { m(&g.body, g.v)? } with { return x => x, raise Exn(e): Exn => raise Exn(e) }
    } == {
        m(&g.body, g.v)?
    }
}

kernel_equation! {
    /// `try K with {return x ↦ return x, raise e ↦ raise e} ≡ K`
    eta_kernel_try: |g| {
        try { k(&g.body, g.v)? } with { return x => x, raise Exn(e): Exn => raise Exn(e) }
    } == {
        k(&g.body, g.v)?
    }
}

kernel_equation! {
    /// `getenv(c. setenv(c, K)) ≡ K`
    getenv_setenv: |g| {
        let c = *getenv();
        setenv(c);
        k(&g.body, 0)?
    } == {
        k(&g.body, 0)?
    }
}

kernel_equation! {
    /// `setenv(V, getenv(c. K)) ≡ setenv(V, K[V/c])`
    setenv_getenv: |g| {
        setenv(g.v);
        let c = *getenv();
        k(&g.body, c)?
    } == {
        setenv(g.v);
        k(&g.body, g.v)?
    }
}

kernel_equation! {
    /// `setenv(V, setenv(W, K)) ≡ setenv(W, K)`
    setenv_setenv: |g| {
        setenv(g.v);
        setenv(g.w);
        k(&g.body, 0)?
    } == {
        setenv(g.w);
        k(&g.body, 0)?
    }
}

kernel_equation! {
    /// `getenv(c. kill s) ≡ kill s`
    getenv_kill: |g| {
        let _c = *getenv();
        kill Sig(g.v)
    } == {
        kill Sig(g.v)
    }
}

kernel_equation! {
    /// `setenv(V, kill s) ≡ kill s`
    setenv_kill: |g| {
        setenv(g.w);
        kill Sig(g.v)
    } == {
        kill Sig(g.v)
    }
}

kernel_equation! {
    /// `getenv(c. op(V, x. K, L)) ≡ op(V, x. getenv(c. K), getenv(c. L))`
    getenv_op: |g| {
        let c = *getenv();
        try { op(g.v)? } with {
            return x => k(&g.body, both(x, c))?,
            raise Exn(e): Exn => k(&g.rescue, both(e, c))?,
        }
    } == {
        try { op(g.v)? } with {
            return x => { let c = *getenv(); k(&g.body, both(x, c))? },
            raise Exn(e): Exn => { let c = *getenv(); k(&g.rescue, both(e, c))? },
        }
    }
}

kernel_equation! {
    /// `setenv(W, op(V, x. K, L)) ≡ op(V, x. setenv(W, K), setenv(W, L))`
    setenv_op: |g| {
        setenv(g.w);
        try { op(g.v)? } with { return x => k(&g.body, x)?, raise Exn(e): Exn => k(&g.rescue, e)? }
    } == {
        try { op(g.v)? } with {
            return x => { setenv(g.w); k(&g.body, x)? },
            raise Exn(e): Exn => { setenv(g.w); k(&g.rescue, e)? },
        }
    }
}
