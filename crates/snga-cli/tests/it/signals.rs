//! Every signal that a terminal, a shell or a scheduler sends, and what a launcher may leave behind.

use std::io::Write;
use std::process::Child;
use std::thread::{scope, sleep};
use std::time::Duration;

use libc::{SIGCHLD, SIGCONT, SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGTSTP, SIGTTIN};
use rustix::process::{Pid, Signal, kill_process, kill_process_group};

use crate::launch::{as_job, is_stopped, on_terminal};
use crate::project::{Project, Ran, assert_contains, wait_until};

/// It has a child in another group, an orphan in a third and a daemon, and reports a score when it
/// is cut short.
const FAMILY: &str = r#"
    trap 'touch cleaned; echo 0; exit' TERM
    note='echo $$ >> pids; exec sleep 300'
    timeout 300 sh -c "$note" &
    (timeout 300 sh -c "$note" &)
    (setsid sh -c "$note" > /dev/null 2>&1 &)
    echo $$ > leader; echo $$ >> pids; wait"#;

/// It goes on once the file `go` exists.
const WAITING: &str = r#"
    [ -z "$(ls "$SNGA_SCRATCH")" ] || exit 9
    touch "$SNGA_SCRATCH/used"
    timeout 300 sh -c 'echo $$ >> pids; until [ -e go ]; do sleep 0.05; done'
    echo 1"#;

fn wait_for_pids(project: &Project, count: usize) {
    wait_until("the command is under way", || {
        project.lines("pids").len() == count
    });
}

fn send(run: &Child, signal: Signal) {
    kill_process(Pid::from_child(run), signal).unwrap();
}

fn finish(mut run: Child) -> Ran {
    wait_until("the run has ended", || run.try_wait().unwrap().is_some());
    run.wait_with_output().unwrap().into()
}

fn in_parallel<T: Send>(cases: impl IntoIterator<Item = T>, test: impl Fn(T) + Sync) {
    scope(|scope| {
        for case in cases {
            scope.spawn(|| test(case));
        }
    });
}

#[track_caller]
fn assert_ended_cleanly(project: &Project) {
    assert!(project.path("cleaned").exists());
    project.assert_no_survivors();
    assert!(project.history().is_empty());
}

#[test]
fn an_ending_signal_lets_commands_clean_up_and_leaves_no_descendant_and_no_result() {
    let signals = [
        Signal::INT,
        Signal::TERM,
        Signal::HUP,
        Signal::QUIT,
        Signal::USR2,
    ];
    in_parallel(signals, |signal| {
        let project = Project::numbers(FAMILY, "budget = 2");
        let run = as_job(&project, &[], &[SIGINT, SIGTERM, SIGHUP]);
        wait_for_pids(&project, 4);
        kill_process_group(Pid::from_child(&run), signal).unwrap();
        finish(run).exits(128 + signal.as_raw(), &["resume"]);
        assert_ended_cleanly(&project);
    });
}

#[test]
fn a_stopped_command_cleans_up_even_if_the_launcher_ignored_sigterm() {
    let project = Project::numbers(FAMILY, "budget = 2");
    let run = as_job(&project, &[SIGTERM], &[]);
    wait_for_pids(&project, 4);
    let leader = project.read("leader").trim().parse().unwrap();
    kill_process(Pid::from_raw(leader).unwrap(), Signal::STOP).unwrap();
    wait_until("it has stopped", || is_stopped(leader));
    send(&run, Signal::TERM);
    finish(run).exits(143, &[]);
    assert_ended_cleanly(&project);
}

#[test]
fn a_command_that_gets_the_signal_first_leaves_no_result() {
    // snga's signal comes from a process in another group, once the command has exited.
    let script = r#"
        exec 3>&1 > /dev/null 2>&1
        timeout 60 sh -c "touch ready; while grep -qv ') Z' /proc/$$/stat; do :; done; kill -HUP $PPID" 3>&- &
        until [ -e ready ]; do sleep 0.01; done
        kill -HUP $$"#;
    let no_number = r#"'echo "{\"value\": NaN}" >&3; exit 0'"#;
    in_parallel(["-", "'exit 1'", "'exit 0'", no_number], |trap| {
        let project = Project::numbers(&format!("trap {trap} HUP{script}"), "budget = 1");
        finish(as_job(&project, &[], &[])).exits(129, &["resume"]);
        assert!(project.history().is_empty());
    });
}

#[test]
fn repeated_ctrl_c_ends_a_command_that_ignores_it_and_the_run_resumes() {
    let project = Project::numbers(&format!("trap '' TERM INT\n{WAITING}"), "budget = 1");
    let mut run = as_job(&project, &[], &[]);
    wait_for_pids(&project, 1);
    wait_until("the run has ended", || {
        send(&run, Signal::INT);
        run.try_wait().unwrap().is_some()
    });
    finish(run).exits(130, &["resume"]);
    project.assert_no_survivors();
    project.write("go", "");
    assert_eq!(project.json("run --json")["value"], 1.0);
}

#[test]
fn what_the_launcher_ignores_does_not_end_the_run_and_commands_inherit_only_nohup() {
    let command = "command = ['grep', '^Sig[BI]', '/proc/self/status']";
    let ignored = &[SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGCHLD, SIGTSTP, SIGTTIN];
    let project = Project::new(&format!(
        "{command}\ndirection = 'minimize'\nbudget = 1\nparameters.a = [1]"
    ));
    finish(as_job(&project, ignored, &[SIGTERM, SIGCHLD, SIGCONT]));
    let reason = project.history()[0]["reason"].to_string();
    // The C library keeps some signals past the 31st for itself.
    let set = |name: &str| {
        let (_, rest) = reason.split_once(&format!("stdout: {name}:\\t")).unwrap();
        u64::from_str_radix(&rest[..16], 16).unwrap() & 0x7fff_ffff
    };
    assert_eq!((set("SigBlk"), set("SigIgn")), (0, 1 << (SIGHUP - 1)));

    let project = Project::numbers(WAITING, "budget = 1");
    let run = as_job(&project, ignored, &[]);
    wait_for_pids(&project, 1);
    for signal in [Signal::HUP, Signal::QUIT, Signal::TSTP] {
        send(&run, signal);
    }
    project.write("go", "");
    finish(run).ok();
}

#[test]
fn a_job_that_a_script_shields_from_ctrl_c_still_obeys_kill() {
    let project = Project::numbers(&format!("rm -f go\n{WAITING}"), "budget = 2");
    let (run, mut terminal) = on_terminal(&project, &[SIGINT]);
    wait_for_pids(&project, 1);
    terminal.write_all(b"\x03").unwrap();
    project.write("go", "");
    wait_for_pids(&project, 2);
    send(&run, Signal::INT);
    finish(run).exits(130, &[]);
    assert_eq!(project.history().len(), 1);
}

#[test]
fn a_pause_stops_the_commands_and_does_not_count_towards_a_time_out() {
    in_parallel(
        [Signal::TSTP, Signal::TTIN, Signal::TTOU, Signal::STOP],
        |signal| {
            let project = Project::numbers(WAITING, "budget = 1\ntimeout = '5s'");
            let run = as_job(&project, &[], &[]);
            wait_for_pids(&project, 1);
            send(&run, signal);
            wait_until("snga has stopped", || is_stopped(run.id()));
            if signal != Signal::STOP {
                // A shell that is starting a program waits for that, and the program is what stops.
                let shell = &project.lines("pids")[0];
                let stat = std::fs::read_to_string(format!("/proc/{shell}/stat")).unwrap();
                let timeout = stat.split(' ').nth(3).unwrap();
                wait_until("the command has stopped", || is_stopped(timeout));
            }
            sleep(Duration::from_millis(5100));
            send(&run, Signal::CONT);
            project.write("go", "");
            finish(run).ok();
            assert_eq!(project.lines("pids").len(), 1);
        },
    );
}

#[test]
fn a_wall_time_that_spans_a_pause_is_measured_again_but_only_once() {
    let script = format!("rm -f go\n{WAITING}");
    let project = Project::numbers(&script, "budget = 1\nscore = 'wall-time'");
    let run = as_job(&project, &[], &[]);
    for attempt in 1..=2 {
        wait_for_pids(&project, attempt);
        send(&run, Signal::TSTP);
        wait_until("snga has stopped", || is_stopped(run.id()));
        send(&run, Signal::CONT);
        project.write("go", "");
    }
    finish(run).ok();
    assert_eq!(
        (project.lines("pids").len(), project.history().len()),
        (2, 1)
    );
}

#[test]
fn pauses_that_hit_commands_as_they_start_lose_nothing() {
    let project = Project::numbers("echo $1", "budget = 100\nworkers = 4");
    let mut run = as_job(&project, &[], &[]);
    let group = Pid::from_child(&run);
    wait_until("the run has ended", || {
        kill_process_group(group, Signal::TSTP).unwrap();
        let mut has_ended = false;
        wait_until("snga has stopped", || {
            has_ended = run.try_wait().unwrap().is_some();
            has_ended || is_stopped(group)
        });
        _ = kill_process_group(group, Signal::CONT);
        has_ended
    });
    finish(run).ok();
    let history = project.history();
    assert_eq!(
        history
            .iter()
            .filter(|result| result["status"] == "ok")
            .count(),
        100
    );
}

#[test]
fn a_command_that_asks_on_the_terminal_fails_and_says_why() {
    let scripts = [
        "read answer < /dev/tty",
        "stty -echo < /dev/tty",
        "timeout 300 sh -c 'read answer < /dev/tty'; echo 1",
    ];
    in_parallel(scripts, |script| {
        let project = Project::numbers(script, "budget = 1");
        let (run, _terminal) = on_terminal(&project, &[]);
        finish(run).exits(1, &[]);
        assert_contains(
            &project.history()[0]["reason"].to_string(),
            &["on the terminal"],
        );
    });
}

#[test]
fn closing_the_terminal_ends_the_run_cleanly_unless_it_is_under_nohup() {
    let project = Project::numbers(FAMILY, "budget = 2");
    let (run, terminal) = on_terminal(&project, &[]);
    wait_for_pids(&project, 4);
    drop(terminal);
    finish(run).exits(129, &[]);
    assert_ended_cleanly(&project);

    let project = Project::numbers(WAITING, "budget = 3");
    let (run, terminal) = on_terminal(&project, &[SIGHUP]);
    wait_for_pids(&project, 1);
    drop(terminal);
    project.write("go", "");
    assert_contains(&finish(run).ok(), &["Best value: 1"]);
    assert_eq!(project.history().len(), 3);
}
