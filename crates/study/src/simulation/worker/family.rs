//! A process and all that it starts. They are killed when this is dropped, and however this program
//! ends, even by `kill -9`.

use std::io;
use std::process::{Child, Command};

/// A shell that leads their process group, and kills it when its own input closes.
#[cfg(unix)]
pub struct Family(Child);

#[cfg(unix)]
impl Family {
    pub fn spawn(command: &mut Command) -> io::Result<(Child, Self)> {
        use std::os::unix::process::CommandExt;
        use std::process::Stdio;
        let watchdog = Command::new("/bin/sh")
            .args(["-c", "read -r _; kill -s KILL 0"])
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .map(Self)?;
        let child = command.process_group(watchdog.0.id() as i32).spawn()?;
        Ok((child, watchdog))
    }
}

#[cfg(unix)]
impl Drop for Family {
    fn drop(&mut self) {
        // Waiting closes its input.
        let _ = self.0.wait();
    }
}

/// A job, which ends with its last handle. Rscript and a virtual environment's Python only start the
/// real program, which would outlive them.
#[cfg(windows)]
pub struct Family {
    _job: std::os::windows::io::OwnedHandle,
}

#[cfg(windows)]
impl Family {
    pub fn spawn(command: &mut Command) -> io::Result<(Child, Self)> {
        use std::os::windows::io::{AsRawHandle, HandleOrNull, OwnedHandle};
        use std::os::windows::process::CommandExt;
        use std::ptr::null;

        use windows_sys::Win32::System::JobObjects::*;
        use windows_sys::Win32::System::Threading::CREATE_NO_WINDOW;

        // SAFETY: both arguments are optional, and nothing else owns the handle.
        let job = unsafe { HandleOrNull::from_raw_handle(CreateJobObjectW(null(), null())) };
        let job = OwnedHandle::try_from(job).map_err(|_| io::Error::last_os_error())?;
        let mut limits = JOBOBJECT_EXTENDED_LIMIT_INFORMATION::default();
        limits.BasicLimitInformation.LimitFlags = JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE;
        let (kind, size) = (
            JobObjectExtendedLimitInformation,
            size_of_val(&limits) as u32,
        );
        // SAFETY: the job is open, and `limits` has that kind and size.
        if unsafe {
            SetInformationJobObject(job.as_raw_handle(), kind, (&raw const limits).cast(), size)
        } == 0
        {
            return Err(io::Error::last_os_error());
        }
        // No console opens over R or a notebook, and Ctrl-C reaches only us.
        let child = command.creation_flags(CREATE_NO_WINDOW).spawn()?;
        // SAFETY: both handles are open. A child that has ended cannot join, and will not reply.
        unsafe { AssignProcessToJobObject(job.as_raw_handle(), child.as_raw_handle()) };
        Ok((child, Self { _job: job }))
    }
}
