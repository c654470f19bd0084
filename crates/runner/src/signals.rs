//! Ctrl-C, a hang-up, and requests to terminate.

use std::ffi::c_int;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

pub const INTERRUPTED: u8 = 130;

#[derive(Default)]
struct Flags {
    received: Arc<AtomicBool>,
    /// Whether the next signal ends the program.
    fatal: Arc<AtomicBool>,
}

static FLAGS: LazyLock<Flags> = LazyLock::new(|| {
    let flags = Flags::default();
    #[cfg(unix)]
    let signals = [SIGINT, SIGTERM, signal_hook::consts::SIGHUP];
    #[cfg(windows)]
    let signals = [SIGINT, SIGTERM, signal_hook::consts::SIGBREAK];
    for signal in signals.into_iter().filter(|&signal| !is_ignored(signal)) {
        // Without these handlers a signal loses only the last seconds of work.
        let _ =
            flag::register_conditional_shutdown(signal, INTERRUPTED.into(), flags.fatal.clone())
                .and_then(|_| flag::register(signal, flags.fatal.clone()))
                .and_then(|_| flag::register(signal, flags.received.clone()));
    }
    // Caught, a limit on the size of files is an error like a full disk, and is cleared up after.
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
    flags
});

/// While signals are deferred, the first lets finished work be saved. Any other ends the program.
pub fn defer(deferred: bool) {
    FLAGS.fatal.store(!deferred || received(), Ordering::SeqCst);
}

pub fn received() -> bool {
    // Asking must not install the handlers, which would then swallow a signal that nobody defers.
    LazyLock::get(&FLAGS).is_some_and(|flags| flags.received.load(Ordering::SeqCst))
}

/// Whoever started the program may have shielded it from a signal, as `nohup` does.
#[cfg(unix)]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: with no new action this only fills in `current`, for which zeros are a valid value.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut current) == 0
            && current.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_: c_int) -> bool {
    false
}
