//! What the tests need of Windows.

use std::{ffi::c_void, mem, ptr, thread, time::Duration};
use windows_sys::Win32::Foundation::CloseHandle;
use windows_sys::Win32::System::Console::{CTRL_BREAK_EVENT, CTRL_C_EVENT, SetConsoleCtrlHandler};
use windows_sys::Win32::System::LibraryLoader::{GetModuleHandleA, GetProcAddress};
use windows_sys::Win32::System::Threading::{CreateThread, INFINITE, WaitForSingleObject};

pub const SIGINT: i32 = 2;
/// Ctrl-Break plays its part.
pub const SIGTERM: i32 = 21;

/// Windows does not show whether a thread is blocked. A signal that comes early is raised all the same.
pub fn once_blocked() -> impl FnOnce() + Send {
    || thread::sleep(Duration::from_millis(300))
}

/// Undoes a parent that has started the tests with Ctrl-C ignored.
pub fn reset_signals() {
    // SAFETY: no handler is passed.
    unsafe { SetConsoleCtrlHandler(None, 0) };
}

/// Has a signal handled, before returning.
pub fn deliver(signal: i32) {
    dispatch(if signal == SIGINT { CTRL_C_EVENT } else { CTRL_BREAK_EVENT }, INFINITE);
}

/// Starts the thread that the console would start for `event`, in this process alone. Tells whether
/// it has ended within that many milliseconds.
pub fn dispatch(event: u32, patience: u32) -> bool {
    type Routine = unsafe extern "system" fn(*mut c_void) -> u32;
    // SAFETY: `CtrlRoutine` is a thread's start routine, whose argument is the event.
    unsafe {
        let module = GetModuleHandleA(c"kernelbase.dll".as_ptr().cast());
        let routine = GetProcAddress(module, c"CtrlRoutine".as_ptr().cast()).unwrap();
        let routine = mem::transmute::<unsafe extern "system" fn() -> isize, Routine>(routine);
        let event = ptr::without_provenance(event as usize);
        let thread = CreateThread(ptr::null(), 0, Some(routine), event, 0, ptr::null_mut());
        assert!(!thread.is_null());
        let has_ended = WaitForSingleObject(thread, patience) == 0;
        CloseHandle(thread);
        has_ended
    }
}
