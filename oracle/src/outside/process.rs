//! Runs a child process that may misbehave in any way.
//!
//! The child leads a process group of its own, which is killed as a whole when the child ends or
//! passes a limit. Its output goes to files, so nothing blocks on a pipe that a grandchild holds.
//! Memory is measured as the group's resident size, because a limit on address space would stop
//! sanitizers and emulators, which reserve terabytes and touch little.

#![allow(unsafe_code, reason = "the standard library has no limits and cannot kill a group")]

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::outcome::{Ending, MAX_OUTPUT};

/// Measuring memory means reading all of `/proc`, and most children are gone before the first time.
const MEMORY_INTERVAL: Duration = Duration::from_millis(100);
const SHORTEST_NAP: Duration = Duration::from_micros(200);
const LONGEST_NAP: Duration = Duration::from_millis(20);

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) time: Duration,
    pub(crate) memory: u64,
    /// The size of any file that the child writes, its output included.
    pub(crate) file_size: u64,
}

pub(crate) struct Finished {
    pub(crate) ending: Ending,
    pub(crate) output: Vec<u8>,
    pub(crate) errors: String,
}

/// Runs `words` in `folder`, which is also where it is told to put temporary files.
pub(super) fn run(words: &[OsString], folder: &Path, limits: Limits) -> io::Result<Finished> {
    let (output_path, errors_path) = (folder.join(".stdout"), folder.join(".stderr"));
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).current_dir(folder).env("TMPDIR", folder).process_group(0);
    command.stdin(Stdio::null());
    command.stdout(File::create(&output_path)?).stderr(File::create(&errors_path)?);
    // SAFETY: `restrict` makes only system calls, which is allowed between `fork` and `exec`.
    unsafe { command.pre_exec(move || restrict(limits)) };
    let mut child = command.spawn()?;
    let group = child.id() as libc::pid_t;
    let exceeded = supervise(group, limits);
    // SAFETY: no memory is involved. The child has not been reaped, so its id is still its own.
    unsafe { libc::killpg(group, libc::SIGKILL) };
    // The child may have left its group.
    child.kill()?;
    let status = child.wait()?;
    let output = read_start(&output_path, MAX_OUTPUT + 1)?;
    let ending = exceeded.unwrap_or(match status.signal() {
        _ if output.len() > MAX_OUTPUT => Ending::Exceeded("output"),
        None => Ending::Exited(status.code().unwrap_or_default() as u8),
        Some(libc::SIGABRT) => Ending::Aborted,
        Some(libc::SIGILL | libc::SIGTRAP) => Ending::Trapped,
        Some(libc::SIGXCPU) => Ending::TimedOut,
        Some(libc::SIGXFSZ) => Ending::Exceeded("output"),
        Some(signal) => Ending::Killed(signal),
    });
    let errors = String::from_utf8_lossy(&read_start(&errors_path, MAX_OUTPUT)?).into_owned();
    Ok(Finished { ending, output, errors })
}

fn read_start(path: &Path, limit: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(limit as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Runs in the child. The limit on processor time and the signal matter if the harness is killed.
fn restrict(limits: Limits) -> io::Result<()> {
    let seconds = limits.time.as_secs().saturating_add(1).saturating_mul(4);
    let resources = [
        (libc::RLIMIT_CORE, 0),
        (libc::RLIMIT_FSIZE, limits.file_size),
        (libc::RLIMIT_CPU, seconds),
    ];
    for (resource, value) in resources {
        // SAFETY: the pointer is to a live `rlimit`. It fails only if a lower limit is in force.
        unsafe { libc::setrlimit(resource, &libc::rlimit { rlim_cur: value, rlim_max: value }) };
    }
    // SAFETY: no memory is involved.
    match unsafe { libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL) } {
        0 => Ok(()),
        _ => Err(io::Error::last_os_error()),
    }
}

/// Waits until the leader of `group` ends, or returns the limit that was passed first.
fn supervise(group: libc::pid_t, limits: Limits) -> Option<Ending> {
    let started = Instant::now();
    let mut next_measurement = MEMORY_INTERVAL;
    while !has_ended(group) {
        let elapsed = started.elapsed();
        if elapsed > limits.time {
            return Some(Ending::TimedOut);
        }
        if elapsed > next_measurement {
            next_measurement = elapsed + MEMORY_INTERVAL;
            if resident_bytes(group) > limits.memory {
                return Some(Ending::Exceeded("memory"));
            }
        }
        std::thread::sleep((elapsed / 32).clamp(SHORTEST_NAP, LONGEST_NAP));
    }
    None
}

/// Leaves the child unreaped.
fn has_ended(child: libc::pid_t) -> bool {
    let flags = libc::WEXITED | libc::WNOHANG | libc::WNOWAIT;
    // SAFETY: zeros are a valid `siginfo_t`, and `waitid` fills in its id or leaves that zero.
    unsafe {
        let mut info: libc::siginfo_t = std::mem::zeroed();
        libc::waitid(libc::P_PID, child as libc::id_t, &mut info, flags) != 0 || info.si_pid() != 0
    }
}

fn resident_bytes(group: libc::pid_t) -> u64 {
    // Fields of /proc/PID/stat, counted from the one after the command's name.
    const GROUP: usize = 2;
    const RESIDENT_PAGES: usize = 21;
    let pages_of = |process: fs::DirEntry| {
        process.file_name().to_str()?.parse::<u32>().ok()?;
        let status = fs::read_to_string(process.path().join("stat")).ok()?;
        let field = |index| status.rsplit_once(") ")?.1.split(' ').nth(index);
        (field(GROUP)?.parse() == Ok(group)).then_some(field(RESIDENT_PAGES)?.parse::<u64>().ok()?)
    };
    let pages: u64 =
        fs::read_dir("/proc").into_iter().flatten().flatten().filter_map(pages_of).sum();
    // SAFETY: no memory is involved.
    pages * unsafe { libc::sysconf(libc::_SC_PAGESIZE) } as u64
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIMITS: Limits =
        Limits { time: Duration::from_secs(60), memory: 1 << 30, file_size: 1 << 20 };

    fn shell(script: &str, limits: Limits) -> Finished {
        let folder = tempfile::tempdir().unwrap();
        run(&["sh", "-c", script].map(OsString::from), folder.path(), limits).unwrap()
    }

    #[test]
    fn status_and_both_streams_are_kept() {
        let finished = shell("echo out; echo error >&2; exit 3", LIMITS);
        assert_eq!(finished.ending, Ending::Exited(3));
        assert_eq!((&finished.output[..], &finished.errors[..]), (&b"out\n"[..], "error\n"));
    }

    #[test]
    fn a_slow_child_is_killed_with_its_children() {
        let limits = Limits { time: Duration::from_secs(2), ..LIMITS };
        let finished = shell("sleep 600 & echo $!; wait", limits);
        assert_eq!(finished.ending, Ending::TimedOut);
        let status = format!("/proc/{}/stat", String::from_utf8(finished.output).unwrap().trim());
        let is_dead = || fs::read_to_string(&status).map_or(true, |status| status.contains(") Z"));
        let napped = || std::thread::sleep(LONGEST_NAP);
        assert!((0..500).any(|_| (napped(), is_dead()).1));
    }

    #[test]
    fn output_and_memory_are_limited() {
        assert_eq!(shell("exec yes", LIMITS).ending, Ending::Exceeded("output"));
        let hoard = "x=$(head -c 30000000 /dev/zero | tr '\\0' x); sleep 600";
        assert_eq!(
            shell(hoard, Limits { memory: 16 << 20, ..LIMITS }).ending,
            Ending::Exceeded("memory")
        );
    }
}
