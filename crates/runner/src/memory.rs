//! When glibc's allocator hands memory back to the kernel. Other allocators are left alone.

/// By default it hands back each fit's buffers, and faulting them in again costs a small fit as much
/// as its arithmetic.
pub fn keep_freed() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: these only set two limits of the allocator, before there are other threads.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 8 << 20);
        libc::mallopt(libc::M_TRIM_THRESHOLD, 32 << 20);
    }
}

/// A large fit frees its memory in small pieces, which the large buffers of its files cannot use.
pub fn return_freed() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: it may be called at any time, and touches only free memory.
    unsafe {
        libc::malloc_trim(0);
    }
}
