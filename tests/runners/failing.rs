//! A system call that fails as on a broken disk.

use libc::{BPF_ABS, BPF_JEQ, BPF_JMP, BPF_K, BPF_LD, BPF_RET, BPF_W, sock_filter, sock_fprog};
use std::ffi::{c_long, c_ulong};
use std::thread;

/// Runs `code` on a thread of its own, on which the system call numbered `call` gives `EIO`.
pub fn failing<T: Send>(call: c_long, code: impl FnOnce() -> T + Send) -> T {
    let step = |code: u32, skip, k| sock_filter { code: code as u16, jt: 0, jf: skip, k };
    let mut steps = [
        // The call's number is the first word of the filter's input.
        step(BPF_LD | BPF_W | BPF_ABS, 0, 0),
        step(BPF_JMP | BPF_JEQ | BPF_K, 1, call as u32),
        step(BPF_RET | BPF_K, 0, libc::SECCOMP_RET_ERRNO | libc::EIO as u32),
        step(BPF_RET | BPF_K, 0, libc::SECCOMP_RET_ALLOW),
    ];
    let filtered = move || {
        let filter = sock_fprog { len: steps.len() as u16, filter: steps.as_mut_ptr() };
        rustix::thread::set_no_new_privs(true).unwrap();
        let mode = c_ulong::from(libc::SECCOMP_MODE_FILTER);
        // SAFETY: the pointer is to a filter, whose steps outlive the call.
        assert_eq!(unsafe { libc::prctl(libc::PR_SET_SECCOMP, mode, &raw const filter) }, 0);
        code()
    };
    thread::scope(|scope| scope.spawn(filtered).join().unwrap())
}
