//! A worker process, as its parent sees it.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, Write};
use std::os::fd::FromRawFd;
use std::os::unix::process::CommandExt;
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use super::wire::{self, Reply};
use super::{Death, WORKER_ARGUMENT};
use crate::case::Case;
use crate::error::Error;
use crate::examine::Probe;
use crate::ladder::PortableLadder;

/// Starts a process when one is needed.
#[derive(Default)]
pub(crate) struct Worker(Option<Process>);

struct Process {
    child: Child,
    requests: ChildStdin,
    replies: BufReader<ChildStdout>,
    log: File,
}

impl Worker {
    /// A death counts only if it cannot have come from earlier requests or from another process,
    /// such as the kernel's killer of large ones. Otherwise a new worker has to repeat it.
    pub(crate) fn ask(
        &mut self,
        case: &Case,
        ladder: PortableLadder,
        probe: Option<&Probe>,
    ) -> Result<Result<Reply, Death>, Error> {
        let broken = |cause| Error::new(format!("cannot run a worker process: {cause}"));
        let request = wire::encode_request(case, ladder, probe).map_err(broken)?;
        let was_used = self.0.is_some();
        match self.send(&request).map_err(broken)? {
            Err(death) if death.needs_repeating(was_used) => {
                let mut second = self.send(&request).map_err(broken)?;
                if let Ok(reply) = &mut second {
                    reply.statistics.emulator.unconfirmed += u64::from(death.is_in_emulator());
                }
                Ok(second)
            }
            first => Ok(first),
        }
    }

    fn send(&mut self, request: &[u8]) -> io::Result<Result<Reply, Death>> {
        let mut process = self.0.take().map_or_else(Process::start, Ok)?;
        process.log.set_len(0)?;
        process.log.rewind()?;
        let sent = process.requests.write_all(request);
        match sent.and_then(|()| wire::read_line::<Reply>(&mut process.replies)) {
            Ok(reply) => {
                self.0 = (!reply.retires).then_some(process);
                Ok(Ok(reply))
            }
            Err(_) => process.post_mortem().map(Err),
        }
    }
}

impl Process {
    fn start() -> io::Result<Process> {
        let log = file_in_memory()?;
        // That path still works when the program's file has been replaced. In a group of its own,
        // the worker is not sent the terminal's Ctrl-C.
        let mut child = Command::new("/proc/self/exe")
            .arg0("plumb")
            .arg(WORKER_ARGUMENT)
            .env_remove("RUST_BACKTRACE")
            .process_group(0)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(log.try_clone()?)
            .spawn()?;
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (requests, replies) = pipes.expect("both were asked for");
        Ok(Process { child, requests, replies: BufReader::new(replies), log })
    }

    fn post_mortem(&mut self) -> io::Result<Death> {
        // A process whose pipes have closed already has its status. One that garbled a reply has not.
        self.child.kill()?;
        let status = self.child.wait()?;
        let mut log = Vec::new();
        self.log.rewind()?;
        self.log.read_to_end(&mut log)?;
        Ok(Death::new(status, &String::from_utf8_lossy(&log)))
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill().and_then(|()| self.child.wait());
    }
}

#[allow(unsafe_code, reason = "the standard library has no files in memory")]
fn file_in_memory() -> io::Result<File> {
    // SAFETY: the name is a terminated string.
    match unsafe { libc::memfd_create(c"plumb-log".as_ptr(), libc::MFD_CLOEXEC) } {
        -1 => Err(io::Error::last_os_error()),
        // SAFETY: the descriptor is new, so nothing else owns it.
        descriptor => Ok(unsafe { File::from_raw_fd(descriptor) }),
    }
}
