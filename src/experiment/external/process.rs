//! Running a program that may hang, flood its output, ignore its input or leave children behind.

use std::io::{self, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use crate::support::control::Control;

pub(super) const MOST_OUTPUT: usize = 64 << 20;
/// Far longer than any pattern.
const LONGEST_LINE: usize = 1 << 14;
const ERROR_TAIL: usize = 600;
/// How long to wait for pipes to close once the program is gone. Only a process that has left the group keeps them open.
const DRAIN: Duration = Duration::from_millis(300);

pub(super) enum Ending {
    Exited(ExitStatus),
    TimeUp,
    Flood,
}

/// Runs `command` in the shell, passing each line that it prints to `on_line`. Returns how it ended and the
/// end of its standard error. Nothing that it started is left running.
pub(super) fn run(
    command: &str,
    input: String,
    time: Duration,
    control: &Control,
    mut on_line: impl FnMut(&str),
) -> io::Result<(Ending, String)> {
    let mut group = Group::start(command)?;
    let deadline = Instant::now() + time;
    let child = &mut group.program;
    let (Some(mut stdin), Some(stdout), Some(stderr)) = (child.stdin.take(), child.stdout.take(), child.stderr.take())
    else {
        return Err(io::ErrorKind::BrokenPipe.into());
    };
    // Each pipe has its own thread, since any of them can block.
    thread::Builder::new().spawn(move || stdin.write_all(input.as_bytes()))?;
    let (sender, output) = sync_channel(2);
    thread::Builder::new().spawn(move || read_chunks(stdout, |chunk| sender.send(chunk.to_vec()).is_ok()))?;
    let (errors, errors_closed) = keep_tail(stderr)?;

    let (mut line, mut printed) = (Vec::new(), 0);
    let mut take = |chunk: Vec<u8>| {
        for part in chunk.split_inclusive(|&byte| byte == b'\n') {
            line.extend(part.iter().take(LONGEST_LINE.saturating_sub(line.len())));
            if part.ends_with(b"\n") {
                on_line(&String::from_utf8_lossy(&line));
                line.clear();
            }
        }
        chunk.len()
    };
    let mut pause = Duration::from_micros(50);
    let ending = loop {
        if let Some(status) = group.program.try_wait()? {
            break Ending::Exited(status);
        }
        if Instant::now() >= deadline || control.is_cancelled() {
            break Ending::TimeUp;
        }
        if printed > MOST_OUTPUT {
            break Ending::Flood;
        }
        match output.recv_timeout(Duration::from_millis(5)) {
            Ok(chunk) => printed += take(chunk),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                thread::sleep(pause);
                pause = (2 * pause).min(Duration::from_millis(5));
            }
        }
    };
    drop(group);

    // What is still in the pipe was printed in time. It is little, unless a stray process keeps writing.
    let mut drained = 0;
    let until = Instant::now() + DRAIN;
    while let Ok(chunk) = output.recv_timeout(until.saturating_duration_since(Instant::now()))
        && drained < 1 << 20
    {
        drained += take(chunk);
    }
    take(vec![b'\n']);
    errors_closed.recv_timeout(DRAIN).ok();
    let tail = errors.lock().map(|tail| String::from_utf8_lossy(&tail).into_owned()).unwrap_or_default();
    Ok((ending, tail.split_whitespace().collect::<Vec<_>>().join(" ")))
}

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

type Tail = Arc<Mutex<Vec<u8>>>;

/// The last bytes of a pipe, and a channel that closes with it.
fn keep_tail(pipe: impl Read + Send + 'static) -> io::Result<(Tail, Receiver<()>)> {
    let (tail, (open, closed)) = (Tail::default(), sync_channel(0));
    let shared = tail.clone();
    thread::Builder::new().spawn(move || {
        let keep = |tail: &mut Vec<u8>, chunk: &[u8]| {
            tail.extend(chunk);
            tail.drain(..tail.len().saturating_sub(ERROR_TAIL));
        };
        read_chunks(pipe, |chunk| shared.lock().map(|mut tail| keep(&mut tail, chunk)).is_ok());
        drop(open);
    })?;
    Ok((tail, closed))
}

/// A program in a process group of its own, all of which is killed on drop.
struct Group {
    program: Child,
    /// The group's leader: a shell that waits for its input to close, and then kills the group. The input
    /// closes on drop, and also when this process dies, even by SIGKILL.
    keeper: Option<Child>,
}

impl Group {
    #[cfg(unix)]
    fn start(command: &str) -> io::Result<Self> {
        use std::os::unix::process::CommandExt;
        let mut keeper = Command::new("/bin/sh");
        keeper.args(["-c", "trap '' HUP INT TERM; read line; kill -s KILL 0"]).process_group(0);
        let keeper = keeper.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn()?;
        let program = piped(Command::new("/bin/sh").args(["-c", command]).process_group(keeper.id() as i32))?;
        Ok(Self { program, keeper: Some(keeper) })
    }

    #[cfg(not(unix))]
    fn start(command: &str) -> io::Result<Self> {
        Ok(Self { program: piped(Command::new("cmd").args(["/C", command]))?, keeper: None })
    }
}

fn piped(command: &mut Command) -> io::Result<Child> {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()
}

impl Drop for Group {
    fn drop(&mut self) {
        if let Some(keeper) = &mut self.keeper {
            // Waiting closes its input first.
            keeper.wait().ok();
        }
        self.program.kill().and_then(|()| self.program.wait()).ok();
    }
}
