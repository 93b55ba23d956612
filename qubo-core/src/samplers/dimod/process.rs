//! The Python process: started, watched, and never left behind.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crate::limits;
use crate::run::Run;

const BRIDGE: &str = include_str!("bridge.py");

/// `-c` puts the working folder first on Python's path, where a stray `json.py` would be run.
const WORKING_FOLDER_LAST: &str = "import sys; sys.path.sort(key=lambda entry: not entry)\n";

const POLL_EVERY: Duration = Duration::from_millis(2);

/// Bytes at the end of Python's output that an error repeats.
const TAIL: i64 = 600;

pub(super) enum Outcome {
    Reply(Vec<u8>),
    /// The observer ended the run.
    Stopped,
    /// Why there is no reply, as the end of a sentence about the sampler.
    Failed(String),
}

/// Ends the process when dropped, and on Unix all that it started.
struct Guard(Child);

impl Drop for Guard {
    fn drop(&mut self) {
        // These fail only when there is nothing left to end.
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            let _ = kill_process_group(Pid::from_child(&self.0), Signal::KILL);
        }
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// Runs the bridge on `request`. Files carry the data, since a pipe that is not read would block.
pub(super) fn exchange(
    python: &Path,
    request: &[u8],
    patience: Duration,
    run: &Run,
) -> io::Result<Outcome> {
    let folder = tempfile::tempdir()?;
    let (request_path, reply_path) = (folder.path().join("request"), folder.path().join("reply"));
    fs::write(&request_path, request)?;
    let log = tempfile::tempfile()?;
    let mut command = Command::new(python);
    command
        .arg("-c")
        .arg([WORKING_FOLDER_LAST, BRIDGE].concat())
        .args([&request_path, &reply_path]);
    command
        .stdin(Stdio::piped())
        .stdout(log.try_clone()?)
        .stderr(log.try_clone()?);
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let mut guard = match command.spawn() {
        Ok(child) => Guard(child),
        Err(error) => {
            return Ok(Outcome::Failed(format!(
                "needs Python, and `{}` did not start: {error}; install it, or name it with `Dimod::python` or QUBO_PYTHON",
                python.display()
            )));
        }
    };

    let began = Instant::now();
    let status = loop {
        if let Some(status) = guard.0.try_wait()? {
            break status;
        }
        if began.elapsed() >= patience {
            return Ok(Outcome::Failed(format!(
                "did not reply within {patience:.1?} and was ended; allow it more with `timeout` or `time_limit`"
            )));
        }
        if log.metadata()?.len() > limits::FILE_BYTES {
            return Ok(Outcome::Failed("printed without end, and was ended".into()));
        }
        if run.is_over() && run.remaining() != Some(Duration::ZERO) {
            return Ok(Outcome::Stopped);
        }
        std::thread::sleep(POLL_EVERY);
    };
    drop(guard);
    Ok(match fs::metadata(&reply_path) {
        Ok(reply) if reply.len() > limits::FILE_BYTES => {
            Outcome::Failed("gave a reply that is too large; ask for fewer reads".into())
        }
        Ok(_) if status.success() => Outcome::Reply(fs::read(reply_path)?),
        _ => Outcome::Failed(format!(
            "gave no reply: `{}` ended ({status}){}",
            python.display(),
            tail(log)?
        )),
    })
}

fn tail(mut log: File) -> io::Result<String> {
    log.seek(SeekFrom::End(-TAIL))
        .or_else(|_| log.seek(SeekFrom::Start(0)))?;
    let mut bytes = Vec::new();
    log.take(TAIL as u64).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes)
        .lines()
        .flat_map(|line| ["\n  | ", line])
        .collect())
}
