//! The bench's Modbus server against mbpoll and pymodbus.

use std::process::Command;
use std::time::Duration;

use crate::served::Served;
use crate::support::Workspace;

fn serve(more: &[&str]) -> Served {
    Served::start_with(Workspace::gas_station(), &[&["--modbus", "0"], more].concat())
}

/// All that mbpoll prints for one request.
fn mbpoll(served: &Served, options: &str, values: &str) -> String {
    let arguments = format!("-1 -0 -o 10 -p {} {options} 127.0.0.1 {values}", served.modbus.as_ref().unwrap());
    let output = Command::new("mbpoll").args(arguments.split_whitespace()).output().expect("mbpoll is needed");
    String::from_utf8([output.stdout, output.stderr].concat()).unwrap().replace('\t', "")
}

#[track_caller]
fn eventually(ask: impl Fn() -> String, wanted: &str) {
    let mut answer = String::new();
    for _ in 0..600 {
        answer = ask();
        if answer.contains(wanted) {
            return;
        }
        std::thread::sleep(Duration::from_millis(100));
    }
    panic!("no `{wanted}` in:\n{answer}");
}

#[test]
fn mbpoll_reads_the_plant_but_cannot_write_it_unless_that_is_allowed() {
    let served = serve(&[]);
    assert!(mbpoll(&served, "-r 100", "8").contains("Illegal function"));
    assert!(mbpoll(&served, "-r 50", "").contains("Illegal data address"));
    eventually(|| mbpoll(&served, "-r 100", ""), "[100]: 0\n");
    // The room is at 20 °C and a ripple, which is 0x419F or 0x41A0 in the high word.
    eventually(|| mbpoll(&served, "-r 10 -t 4:hex", ""), "[10]: 0x41A0\n");
}

#[test]
fn mbpoll_picks_a_scenario_except_while_tests_run_and_gets_no_value_from_a_safe_bench() {
    let served = serve(&["--modbus-write"]);
    assert!(mbpoll(&served, "-r 100", "8").contains("Written 1 references"));
    eventually(|| mbpoll(&served, "-r 2 -c 6 -t 4:float -B", ""), "[10]: 65\n");
    eventually(|| served.get("/api/log").to_string(), "Sim_Mode");

    served.does("POST /api/run", r#"{"test": "Normal running does not trip"}"#);
    served.until(|state| state["mode"] == "testing");
    assert!(mbpoll(&served, "-r 100", "1").contains("busy"));
    eventually(|| mbpoll(&served, "-r 100", ""), "[100]: 0\n");

    served.does("POST /api/safe", "");
    served.until(|state| state["mode"] == "safe");
    for values in ["", "1"] {
        assert!(mbpoll(&served, "-r 100", values).contains("server failure"));
    }
}

#[test]
fn pymodbus_reads_whole_steps_and_gets_the_right_exceptions() {
    let served = serve(&["--modbus-write"]);
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/external/scada_client.py");
    assert!(Command::new("python3").args([script, served.modbus.as_ref().unwrap()]).status().unwrap().success());
}
