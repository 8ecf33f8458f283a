//! The figure "Computational equations (kernel mode)".

use crate::world::*;

kernel_equation! {
    /// `(funK x ↦ K) V ≡ K[V/x]`
    beta: |g| {
        let f = kernel fn(x: u32) -> u32 @ u32 uses Outer raises Exn kills Sig { k(&g.body, x)? };
        f(g.v)?
    } == {
        k(&g.body, g.v)?
    }
}

kernel_equation! {
    /// `try (return V) with G ≡ L[V/x]`
    try_return: |g| {
        try { g.v } with { return x => k(&g.n, x)?, raise Exn(e): Exn => k(&g.n_e, e)? }
    } == {
        k(&g.n, g.v)?
    }
}

kernel_equation! {
    /// `try (raise e) with G ≡ L_e`
    try_raise: |g| {
        try { raise Exn(g.v) } with { return x => k(&g.n, x)?, raise Exn(e): Exn => k(&g.n_e, e)? }
    } == {
        k(&g.n_e, g.v)?
    }
}

kernel_equation! {
    /// `try (kill s) with G ≡ kill s`
    try_kill: |g| {
        try { kill Sig(g.v) } with { return x => k(&g.n, x)?, raise Exn(e): Exn => k(&g.n_e, e)? }
    } == {
        kill Sig(g.v)
    }
}

kernel_equation! {
    /// `try op(V, x. K, L') with G ≡ op(V, x. try K with G, try L' with G)`
    try_op: |g| {
        try {
            try { op(g.v)? } with { return x => k(&g.body, x)?, raise Exn(e): Exn => k(&g.rescue, e)? }
        } with { return x => k(&g.n, x)?, raise Exn(e): Exn => k(&g.n_e, e)? }
    } == {
        try { op(g.v)? } with {
            return x => try { k(&g.body, x)? } with { return x => k(&g.n, x)?, raise Exn(e): Exn => k(&g.n_e, e)? },
            raise Exn(e): Exn => try { k(&g.rescue, e)? } with { return x => k(&g.n, x)?, raise Exn(e): Exn => k(&g.n_e, e)? },
        }
    }
}

kernel_equation! {
    /// `try getenv(c. K) with G ≡ getenv(c. try K with G)`
    try_getenv: |g| {
        try { let c = *getenv(); k(&g.body, c)? } with { return x => k(&g.n, x)?, raise Exn(e): Exn => k(&g.n_e, e)? }
    } == {
        let c = *getenv();
        try { k(&g.body, c)? } with { return x => k(&g.n, x)?, raise Exn(e): Exn => k(&g.n_e, e)? }
    }
}

kernel_equation! {
    /// `try setenv(V, K) with G ≡ setenv(V, try K with G)`
    try_setenv: |g| {
        try { setenv(g.v); k(&g.body, 0)? } with { return x => k(&g.n, x)?, raise Exn(e): Exn => k(&g.n_e, e)? }
    } == {
        setenv(g.v);
        try { k(&g.body, 0)? } with { return x => k(&g.n, x)?, raise Exn(e): Exn => k(&g.n_e, e)? }
    }
}

kernel_equation! {
    /// `match (V, W) with {(x, y) ↦ K} ≡ K[V/x, W/y]`
    match_pair: |g| {
        let pair = (g.v, g.w);
        match pair { (x, y) => k(&g.body, both(x, y))? }
    } == {
        k(&g.body, both(g.v, g.w))?
    }
}

// `match V with {} ≡ K` has no instance to run, since no `V` has the empty type.

kernel_equation! {
    /// `match (inl V) with {inl x ↦ K, inr y ↦ L} ≡ K[V/x]`
    match_inl: |g| {
        let sum: Result<u32, u32> = Ok(g.v);
        match sum { Ok(x) => k(&g.body, x)?, Err(y) => k(&g.n, y)? }
    } == {
        k(&g.body, g.v)?
    }
}

kernel_equation! {
    /// `match (inr W) with {inl x ↦ K, inr y ↦ L} ≡ L[W/y]`
    match_inr: |g| {
        let sum: Result<u32, u32> = Err(g.w);
        match sum { Ok(x) => k(&g.body, x)?, Err(y) => k(&g.n, y)? }
    } == {
        k(&g.n, g.w)?
    }
}

kernel_equation! {
    /// `user (return V) with G ≡ L[V/x]`
    user_return: |g| {
        user { g.v } with { return x => k(&g.n, x)?, raise Exn(e): Exn => k(&g.n_e, e)? }
    } == {
        k(&g.n, g.v)?
    }
}

kernel_equation! {
    /// `user (raise e) with G ≡ L_e`
    user_raise: |g| {
        user { raise Exn(g.v) } with { return x => k(&g.n, x)?, raise Exn(e): Exn => k(&g.n_e, e)? }
    } == {
        k(&g.n_e, g.v)?
    }
}

kernel_equation! {
    /// `user op(V, x. M, N') with G ≡ op(V, x. user M with G, user N' with G)`
    user_op: |g| {
        user {
            try { op(g.v)? } with { return x => m(&g.body, x)?, raise Exn(e): Exn => m(&g.rescue, e)? }
        } with { return x => k(&g.n, x)?, raise Exn(e): Exn => k(&g.n_e, e)? }
    } == {
        try { op(g.v)? } with {
            return x => user { m(&g.body, x)? } with { return x => k(&g.n, x)?, raise Exn(e): Exn => k(&g.n_e, e)? },
            raise Exn(e): Exn => user { m(&g.rescue, e)? } with { return x => k(&g.n, x)?, raise Exn(e): Exn => k(&g.n_e, e)? },
        }
    }
}
