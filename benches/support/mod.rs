//! What the benchmarks share: their arguments, clocks, and running a peer.
#![allow(dead_code, reason = "each benchmark uses its own part")]

pub mod agreement;

use std::process::Command;
use std::time::Instant;

use cpu_time::ProcessTime;

/// The arguments, without the flag that cargo adds.
pub fn arguments() -> Vec<String> {
    std::env::args()
        .skip(1)
        .filter(|argument| argument != "--bench")
        .collect()
}

/// The result of `work`, and the CPU seconds that it took.
pub fn cpu_seconds<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = ProcessTime::now();
    (work(), start.elapsed().as_secs_f64())
}

/// The same by the wall clock, which is cheap enough to read around a single call.
pub fn microseconds<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64() * 1e6)
}

pub fn median(mut samples: Vec<f64>) -> f64 {
    samples.sort_by(f64::total_cmp);
    samples[samples.len() / 2]
}

/// The most memory that the process has held, where the system says.
pub fn peak_mb() -> f64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes = status.lines().find_map(|line| {
        line.strip_prefix("VmHWM:")?
            .trim()
            .strip_suffix(" kB")?
            .parse()
            .ok()
    });
    kilobytes.unwrap_or(f64::NAN) / 1024.0
}

/// Runs a peer's command, if there is one, and prints its output under `peer`.
pub fn run_peer(command: &[String]) {
    let Some((program, arguments)) = command.split_first() else {
        return;
    };
    let output = Command::new(program)
        .args(arguments)
        .output()
        .expect("the peer should start");
    assert!(
        output.status.success(),
        "the peer failed: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8_lossy(&output.stdout)
        .lines()
        .for_each(|line| println!("peer {line}"));
}
