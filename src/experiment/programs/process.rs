//! Running a program that may hang, flood its output or ignore its input.

use std::io::{self, Read, Write};
use std::process::ExitStatus;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use super::descendants::ProcessTree;
use crate::support::control::Control;

pub(super) const MOST_OUTPUT: usize = 64 << 20;
/// Far longer than any pattern.
const LONGEST_LINE: usize = 1 << 14;
/// The bytes of standard error that are kept: enough for the end of a traceback.
const ERROR_TAIL: usize = 600;
/// The longest time between two looks at the program, the clock and the control.
const LONGEST_PAUSE: Duration = Duration::from_millis(5);
/// A program mostly exits just after it closes its output, so the pauses then start this short.
const SHORTEST_PAUSE: Duration = Duration::from_micros(50);
/// How long to wait for pipes to close once the program is gone. Only an escaped process keeps them open.
const DRAIN_TIME: Duration = Duration::from_millis(300);
/// The most that a pipe can hold. Anything more was printed too late.
const PIPE_CAPACITY: usize = 1 << 20;

pub(super) enum Ending {
    Exited(ExitStatus),
    TimeUp,
    Flood,
}

pub(super) struct Finished {
    pub ending: Ending,
    pub time: Duration,
    /// The end of its standard error, on one line.
    pub errors: String,
}

/// Runs `command` in the shell, passing each line that it prints to `on_line`. Nothing that it started is
/// left running.
pub(super) fn run(
    command: &str,
    input: String,
    time: Duration,
    control: &Control,
    on_line: impl FnMut(&str),
) -> io::Result<Finished> {
    let mut tree = ProcessTree::start(command)?;
    let started = Instant::now();
    let root = &mut tree.root;
    let (Some(mut stdin), Some(stdout), Some(stderr)) = (root.stdin.take(), root.stdout.take(), root.stderr.take())
    else {
        return Err(io::ErrorKind::BrokenPipe.into());
    };
    // Each pipe has its own thread, since any of them can block.
    thread::Builder::new().spawn(move || stdin.write_all(input.as_bytes()))?;
    let mut output = Lines::read(stdout, on_line)?;
    let errors = Tail::read(stderr)?;

    let ending = loop {
        if let Some(status) = tree.root.try_wait()? {
            break Ending::Exited(status);
        }
        if started.elapsed() >= time || control.is_cancelled() {
            break Ending::TimeUp;
        }
        if output.bytes > MOST_OUTPUT {
            break Ending::Flood;
        }
        output.take_or_pause();
    };
    let time = started.elapsed();
    drop(tree);
    output.finish();
    Ok(Finished { ending, time, errors: errors.finish() })
}

/// Cuts what comes through a pipe into lines.
struct Lines<F> {
    chunks: Receiver<Vec<u8>>,
    unfinished: Vec<u8>,
    bytes: usize,
    pause: Duration,
    on_line: F,
}

impl<F: FnMut(&str)> Lines<F> {
    fn read(pipe: impl Read + Send + 'static, on_line: F) -> io::Result<Self> {
        let (sender, chunks) = sync_channel(2);
        thread::Builder::new().spawn(move || read_chunks(pipe, |chunk| sender.send(chunk.to_vec()).is_ok()))?;
        Ok(Self { chunks, unfinished: Vec::new(), bytes: 0, pause: SHORTEST_PAUSE, on_line })
    }

    fn take_or_pause(&mut self) {
        match self.chunks.recv_timeout(LONGEST_PAUSE) {
            Ok(chunk) => self.take(&chunk),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                thread::sleep(self.pause);
                self.pause = (2 * self.pause).min(LONGEST_PAUSE);
            }
        }
    }

    fn take(&mut self, chunk: &[u8]) {
        self.bytes += chunk.len();
        for part in chunk.split_inclusive(|&byte| byte == b'\n') {
            let room = LONGEST_LINE.saturating_sub(self.unfinished.len());
            self.unfinished.extend(part.iter().take(room));
            if part.ends_with(b"\n") {
                (self.on_line)(&String::from_utf8_lossy(&self.unfinished));
                self.unfinished.clear();
            }
        }
    }

    /// Takes what is still in the pipe, which was printed in time.
    fn finish(mut self) {
        let (most, until) = (self.bytes + PIPE_CAPACITY, Instant::now() + DRAIN_TIME);
        while self.bytes < most
            && let Ok(chunk) = self.chunks.recv_timeout(until.saturating_duration_since(Instant::now()))
        {
            self.take(&chunk);
        }
        self.take(b"\n");
    }
}

/// The last bytes that came through a pipe.
struct Tail {
    bytes: Arc<Mutex<Vec<u8>>>,
    /// Disconnects when the pipe closes.
    closed: Receiver<()>,
}

impl Tail {
    fn read(pipe: impl Read + Send + 'static) -> io::Result<Self> {
        let bytes = Arc::new(Mutex::new(Vec::new()));
        let (shared, (open, closed)) = (bytes.clone(), sync_channel(0));
        thread::Builder::new().spawn(move || {
            read_chunks(pipe, |chunk| {
                let Ok(mut tail) = shared.lock() else { return false };
                tail.extend(chunk);
                let surplus = tail.len().saturating_sub(ERROR_TAIL);
                tail.drain(..surplus);
                true
            });
            drop(open);
        })?;
        Ok(Self { bytes, closed })
    }

    fn finish(self) -> String {
        self.closed.recv_timeout(DRAIN_TIME).ok();
        let Ok(bytes) = self.bytes.lock() else { return String::new() };
        String::from_utf8_lossy(&bytes).split_whitespace().collect::<Vec<_>>().join(" ")
    }
}

/// Reads until the pipe closes or `take` returns false.
fn read_chunks(mut pipe: impl Read, mut take: impl FnMut(&[u8]) -> bool) {
    let mut buffer = [0; 1 << 14];
    loop {
        match pipe.read(&mut buffer) {
            Ok(read) if read > 0 && take(&buffer[..read]) => {}
            Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
            _ => return,
        }
    }
}
