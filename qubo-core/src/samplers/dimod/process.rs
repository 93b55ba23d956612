//! The Python process: started, watched, and never left behind.

use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use tempfile::TempDir;

use crate::limits;
use crate::run::Run;

const BRIDGE: &str = include_str!("bridge.py");

/// `-c` puts the working folder first on Python's path, where a stray `json.py` would be run.
const WORKING_FOLDER_LAST: &str = "import sys; sys.path.sort(key=lambda entry: not entry)\n";

const POLL_EVERY: Duration = Duration::from_millis(2);

/// Bytes at the end of Python's output that an error repeats.
const TAIL: i64 = 600;

pub(super) enum Exchange {
    Reply(Vec<u8>),
    /// The observer ended the run.
    Stopped,
    /// Why there is no reply, as the end of a sentence about the sampler.
    Failed(String),
}

/// A running bridge. Dropping it ends the process, and on Unix all that it started.
///
/// Files carry the data, since a pipe that is not read would block.
pub(super) struct Process {
    pub(super) python: PathBuf,
    child: Child,
    folder: TempDir,
    log: File,
}

impl Drop for Process {
    fn drop(&mut self) {
        // These fail only when there is nothing left to end.
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            let _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
        }
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Process {
    pub(super) fn start(python: &Path) -> io::Result<Self> {
        let (folder, log) = (tempfile::tempdir()?, tempfile::tempfile()?);
        let mut command = Command::new(python);
        command
            .arg("-c")
            .arg([WORKING_FOLDER_LAST, BRIDGE].concat())
            .arg(folder.path())
            .stdin(Stdio::piped())
            .stdout(log.try_clone()?)
            .stderr(log.try_clone()?);
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        Ok(Self {
            python: python.into(),
            child: command.spawn()?,
            folder,
            log,
        })
    }

    pub(super) fn is_running(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
    }

    /// After anything but a reply, the process is of no further use.
    pub(super) fn exchange(
        &mut self,
        request: &[u8],
        patience: Duration,
        run: &Run,
    ) -> io::Result<Exchange> {
        let (began, reply) = (Instant::now(), self.folder.path().join("reply"));
        fs::write(self.folder.path().join("request"), request)?;
        // If this fails the process has ended, which the loop reports with its output.
        let _ = (self.child.stdin.as_mut()).map(|input| input.write_all(b"\n"));
        let failure = loop {
            match fs::metadata(&reply) {
                Ok(file) if file.len() > limits::FILE_BYTES => {
                    break "gave a reply that is too large; ask for fewer reads".into();
                }
                Ok(_) => {
                    let bytes = fs::read(&reply)?;
                    fs::remove_file(&reply)?;
                    return Ok(Exchange::Reply(bytes));
                }
                Err(_) => {}
            }
            if let Some(status) = self.child.try_wait()? {
                let (python, output) = (self.python.display(), tail(&self.log)?);
                break format!("gave no reply: `{python}` ended ({status}){output}");
            }
            if began.elapsed() >= patience {
                break format!(
                    "did not reply within {patience:.1?} and was ended; allow it more with `timeout` or `time_limit`"
                );
            }
            if self.log.metadata()?.len() > limits::FILE_BYTES {
                break "printed without end, and was ended".into();
            }
            if run.is_over() && run.remaining() != Some(Duration::ZERO) {
                return Ok(Exchange::Stopped);
            }
            std::thread::sleep(POLL_EVERY);
        };
        Ok(Exchange::Failed(failure))
    }
}

fn tail(mut log: &File) -> io::Result<String> {
    log.seek(SeekFrom::End(-TAIL))
        .or_else(|_| log.seek(SeekFrom::Start(0)))?;
    let mut bytes = Vec::new();
    log.take(TAIL as u64).read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes)
        .lines()
        .flat_map(|line| ["\n  | ", line])
        .collect())
}
