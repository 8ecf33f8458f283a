//! The figure "Computational equations (user mode)".
//!
//! The paper's `op(V, x. M, N')` is `try { op(V)? } with { return x => M, raise e => N' }`.

use crate::world::*;

user_equation! {
    /// `(fun x ↦ M) V ≡ M[V/x]`
    beta: |g| {
        let f = user fn(x: u32) -> u32 uses Outer raises Exn { m(&g.body, x)? };
        f(g.v)?
    } == {
        m(&g.body, g.v)?
    }
}

user_equation! {
    /// `try (return V) with H ≡ N[V/x]`
    try_return: |g| {
        try { g.v } with { return x => m(&g.n, x)?, raise Exn(e): Exn => m(&g.n_e, e)? }
    } == {
        m(&g.n, g.v)?
    }
}

user_equation! {
    /// `try (raise e) with H ≡ N_e`
    try_raise: |g| {
        try { raise Exn(g.v) } with { return x => m(&g.n, x)?, raise Exn(e): Exn => m(&g.n_e, e)? }
    } == {
        m(&g.n_e, g.v)?
    }
}

user_equation! {
    /// `try op(V, x. M, N') with H ≡ op(V, x. try M with H, try N' with H)`
    try_op: |g| {
        try {
            try { op(g.v)? } with { return x => m(&g.body, x)?, raise Exn(e): Exn => m(&g.rescue, e)? }
        } with { return x => m(&g.n, x)?, raise Exn(e): Exn => m(&g.n_e, e)? }
    } == {
        try { op(g.v)? } with {
            return x => try { m(&g.body, x)? } with { return x => m(&g.n, x)?, raise Exn(e): Exn => m(&g.n_e, e)? },
            raise Exn(e): Exn => try { m(&g.rescue, e)? } with { return x => m(&g.n, x)?, raise Exn(e): Exn => m(&g.n_e, e)? },
        }
    }
}

user_equation! {
    /// `match (V, W) with {(x, y) ↦ M} ≡ M[V/x, W/y]`
    match_pair: |g| {
        let pair = (g.v, g.w);
        match pair { (x, y) => m(&g.body, both(x, y))? }
    } == {
        m(&g.body, both(g.v, g.w))?
    }
}

// `match V with {} ≡ N` has no instance to run, since no `V` has the empty type.

user_equation! {
    /// `match (inl V) with {inl x ↦ M, inr y ↦ N} ≡ M[V/x]`
    match_inl: |g| {
        let sum: Result<u32, u32> = Ok(g.v);
        match sum { Ok(x) => m(&g.body, x)?, Err(y) => m(&g.n, y)? }
    } == {
        m(&g.body, g.v)?
    }
}

user_equation! {
    /// `match (inr W) with {inl x ↦ M, inr y ↦ N} ≡ N[W/y]`
    match_inr: |g| {
        let sum: Result<u32, u32> = Err(g.w);
        match sum { Ok(x) => m(&g.body, x)?, Err(y) => m(&g.n, y)? }
    } == {
        m(&g.n, g.w)?
    }
}

user_equation! {
    /// `using V @ W run (return V') finally F ≡ N[V'/x, W/c]`
    run_return: |g| {
        using (R { k_op: &g.k_op }) @ g.w run { g.v } finally {
            return x @ c => m(&g.n, both(x, c))?,
            raise Exn(e): Exn @ c => m(&g.n_e, both(e, c))?,
            kill Sig(s): Sig => m(&g.n_s, s)?,
        }
    } == {
        m(&g.n, both(g.v, g.w))?
    }
}

user_equation! {
    /// `using V @ W run (raise e) finally F ≡ N_e[W/c]`
    run_raise: |g| {
        using (R { k_op: &g.k_op }) @ g.w run { raise Exn(g.v) } finally {
            return x @ c => m(&g.n, both(x, c))?,
            raise Exn(e): Exn @ c => m(&g.n_e, both(e, c))?,
            kill Sig(s): Sig => m(&g.n_s, s)?,
        }
    } == {
        m(&g.n_e, both(g.v, g.w))?
    }
}

user_equation! {
    /// `using R @ W run op(V, x. M, N') finally F ≡ kernel K_op[V/x] @ W finally F'`
    run_op: |g| {
        using (R { k_op: &g.k_op }) @ g.w run {
            try { op(g.v)? } with { return x => m(&g.body, x)?, raise Exn(e): Exn => m(&g.rescue, e)? }
        } finally {
            return x @ c => m(&g.n, both(x, c))?,
            raise Exn(e): Exn @ c => m(&g.n_e, both(e, c))?,
            kill Sig(s): Sig => m(&g.n_s, s)?,
        }
    } == {
        kernel { k(&g.k_op, g.v)? } @ g.w finally {
            return x @ c => using (R { k_op: &g.k_op }) @ c run { m(&g.body, x)? } finally {
                return x @ c => m(&g.n, both(x, c))?,
                raise Exn(e): Exn @ c => m(&g.n_e, both(e, c))?,
                kill Sig(s): Sig => m(&g.n_s, s)?,
            },
            raise Exn(e): Exn @ c => using (R { k_op: &g.k_op }) @ c run { m(&g.rescue, e)? } finally {
                return x @ c => m(&g.n, both(x, c))?,
                raise Exn(e): Exn @ c => m(&g.n_e, both(e, c))?,
                kill Sig(s): Sig => m(&g.n_s, s)?,
            },
            kill Sig(s): Sig => m(&g.n_s, s)?,
        }
    }
}

user_equation! {
    /// `kernel (return V) @ W finally F ≡ N[V/x, W/c]`
    kernel_return: |g| {
        kernel { g.v } @ g.w finally {
            return x @ c => m(&g.n, both(x, c))?,
            raise Exn(e): Exn @ c => m(&g.n_e, both(e, c))?,
            kill Sig(s): Sig => m(&g.n_s, s)?,
        }
    } == {
        m(&g.n, both(g.v, g.w))?
    }
}

user_equation! {
    /// `kernel (raise e) @ W finally F ≡ N_e[W/c]`
    kernel_raise: |g| {
        kernel { raise Exn(g.v) } @ g.w finally {
            return x @ c => m(&g.n, both(x, c))?,
            raise Exn(e): Exn @ c => m(&g.n_e, both(e, c))?,
            kill Sig(s): Sig => m(&g.n_s, s)?,
        }
    } == {
        m(&g.n_e, both(g.v, g.w))?
    }
}

user_equation! {
    /// `kernel (kill s) @ W finally F ≡ N_s`
    kernel_kill: |g| {
        kernel { kill Sig(g.v) } @ g.w finally {
            return x @ c => m(&g.n, both(x, c))?,
            raise Exn(e): Exn @ c => m(&g.n_e, both(e, c))?,
            kill Sig(s): Sig => m(&g.n_s, s)?,
        }
    } == {
        m(&g.n_s, g.v)?
    }
}

user_equation! {
    /// `kernel getenv(c. K) @ W finally F ≡ kernel K[W/c] @ W finally F`
    kernel_getenv: |g| {
        kernel { let c = *getenv(); k(&g.body, c)? } @ g.w finally {
            return x @ c => m(&g.n, both(x, c))?,
            raise Exn(e): Exn @ c => m(&g.n_e, both(e, c))?,
            kill Sig(s): Sig => m(&g.n_s, s)?,
        }
    } == {
        kernel { k(&g.body, g.w)? } @ g.w finally {
            return x @ c => m(&g.n, both(x, c))?,
            raise Exn(e): Exn @ c => m(&g.n_e, both(e, c))?,
            kill Sig(s): Sig => m(&g.n_s, s)?,
        }
    }
}

user_equation! {
    /// `kernel setenv(V, K) @ W finally F ≡ kernel K @ V finally F`
    kernel_setenv: |g| {
        kernel { setenv(g.v); k(&g.body, 0)? } @ g.w finally {
            return x @ c => m(&g.n, both(x, c))?,
            raise Exn(e): Exn @ c => m(&g.n_e, both(e, c))?,
            kill Sig(s): Sig => m(&g.n_s, s)?,
        }
    } == {
        kernel { k(&g.body, 0)? } @ g.v finally {
            return x @ c => m(&g.n, both(x, c))?,
            raise Exn(e): Exn @ c => m(&g.n_e, both(e, c))?,
            kill Sig(s): Sig => m(&g.n_s, s)?,
        }
    }
}

user_equation! {
    /// `kernel op(V, x. K, L) @ W finally F ≡ op(V, x. kernel K @ W finally F, kernel L @ W ..)`
    kernel_op: |g| {
        kernel {
            try { op(g.v)? } with { return x => k(&g.body, x)?, raise Exn(e): Exn => k(&g.rescue, e)? }
        } @ g.w finally {
            return x @ c => m(&g.n, both(x, c))?,
            raise Exn(e): Exn @ c => m(&g.n_e, both(e, c))?,
            kill Sig(s): Sig => m(&g.n_s, s)?,
        }
    } == {
        try { op(g.v)? } with {
            return x => kernel { k(&g.body, x)? } @ g.w finally {
                return x @ c => m(&g.n, both(x, c))?,
                raise Exn(e): Exn @ c => m(&g.n_e, both(e, c))?,
                kill Sig(s): Sig => m(&g.n_s, s)?,
            },
            raise Exn(e): Exn => kernel { k(&g.rescue, e)? } @ g.w finally {
                return x @ c => m(&g.n, both(x, c))?,
                raise Exn(e): Exn @ c => m(&g.n_e, both(e, c))?,
                kill Sig(s): Sig => m(&g.n_s, s)?,
            },
        }
    }
}
