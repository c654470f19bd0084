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

/// Rscript and a virtual environment's Python only start the real program, which would outlive them.
#[cfg(windows)]
pub struct Family {
    _job: win32job::Job,
}

#[cfg(windows)]
impl Family {
    pub fn spawn(command: &mut Command) -> io::Result<(Child, Self)> {
        use std::os::windows::io::AsRawHandle;
        use std::os::windows::process::CommandExt;
        /// No console opens over R or a notebook, and Ctrl-C reaches only us.
        const CREATE_NO_WINDOW: u32 = 0x0800_0000;
        let mut limits = win32job::ExtendedLimitInfo::new();
        let job = win32job::Job::create_with_limit_info(limits.limit_kill_on_job_close())?;
        let child = command.creation_flags(CREATE_NO_WINDOW).spawn()?;
        // One that has ended already cannot join, and shows itself by not replying.
        let _ = job.assign_process(child.as_raw_handle() as isize);
        Ok((child, Self { _job: job }))
    }
}
