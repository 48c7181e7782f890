//! Rigs of kernel converters and GPIO lines, and the rules on pins.

use crate::support::{Outcome, Workspace};

const WIRING: &str = "wiring/iio.toml";

/// The IIO rig with more boards, and some of its channels replaced.
fn rig(boards: &str, moves: &[(&str, &str)]) -> Workspace {
    let bench = Workspace::gas_station();
    bench.edit(WIRING, "[board]\n", &format!("[board]\n{boards}\n"));
    for (from, to) in moves {
        bench.edit(WIRING, from, to);
    }
    bench
}

fn check(bench: &Workspace) -> Outcome {
    bench.command(&["check", "bench.toml", "--wiring", WIRING])
}

fn place_of(bench: &Workspace, text: &str) -> String {
    format!("iio.toml:{}:", 1 + bench.read(WIRING).lines().position(|line| line.contains(text)).unwrap())
}

#[test]
fn the_iio_rig_passes_the_whole_plan() {
    let bench = Workspace::gas_station();
    bench.run(&["--wiring", "iio"]).exits(0);
    assert_eq!(bench.tests_with("pass").len(), bench.result()["tests"].as_array().unwrap().len());
}

#[test]
fn a_users_own_dac_named_lines_a_relay_board_and_the_registers_pass_it_too() {
    let boards = r#"
own = { type = "own", iio.name = "mcp4725" }
hat = { type = "waveshare-rpi-relay" }
fast = { type = "raspberry-pi-registers" }
sbc = { type = "gpio-chip", channels = [{ names = ["A"], kind = "relay", settling = "9 ms" }, { names = ["B"], kind = "gpio", settling = "1 ms" }] }"#;
    let moves = [
        ("single.out0", "own.out0"),
        ("relays.relay1", "hat.GPIO26"),
        ("relays.relay6", "sbc.A"),
        ("pi.GPIO23", "sbc.B"),
        ("pi.GPIO12", "fast.GPIO12"),
    ];
    let bench = rig(boards, &moves);
    bench.write("boards/own.toml", &bench.read("boards/ad5758.toml"));
    bench.edit("boards/own.toml", "codes = [0, 65535]", "codes = [0, 4095]\nconverts = \"voltage\"\ngain = 5");
    bench.run(&["--wiring", WIRING]).exits(0);
}

#[test]
fn a_pin_of_a_bus_in_use_is_refused_at_its_line() {
    let on_spi1 = ("spi0.1", "spi1.1");
    for (pin, bus) in [(7, "SPI0"), (10, "SPI0"), (3, "I2C1"), (17, "SPI1"), (21, "SPI1")] {
        let channel = format!("pi.GPIO{pin}");
        let bench = rig("", &[on_spi1, ("pi.GPIO23", &channel)]);
        check(&bench).exits(2).says(&format!("GPIO{pin} is a pin of {bus}")).says(&place_of(&bench, &channel));
    }
    check(&rig("", &[("pi.GPIO23", "pi.GPIO17")])).exits(0);
    check(&rig("", &[("pi.GPIO23", "pi.GPIO14")])).exits(0);
}

#[test]
fn two_boards_cannot_take_the_same_line() {
    let named = r#"type = "gpio-chip", channels = [{ names = ["GPIO12"], kind = "gpio", settling = "1 ms" }]"#;
    for (board, channel) in [
        (r#"type = "raspberry-pi-registers""#, "other.GPIO12"),
        (r#"type = "gpio-chip", gpio.chip = ["pinctrl-rp1"]"#, "other.line12"),
        (named, "other.GPIO12"),
    ] {
        check(&rig(&format!("other = {{ {board} }}"), &[("relays.relay6", channel)])).exits(2).says("same GPIO line");
    }
    let pwm = [("pi.GPIO12", "other.PWM_GPIO13"), ("pi.GPIO23", "pi.GPIO13")];
    check(&rig(r#"other = { type = "raspberry-pi-registers" }"#, &pwm)).exits(2).says("same GPIO line");
    let line = [("relays.relay6", "other.line12")];
    check(&rig(r#"other = { type = "gpio-chip", gpio.chip = ["expander"] }"#, &line)).exits(0);
    check(&rig(r#"other = { type = "gpio-chip" }"#, &line)).exits(2).says("names no chip");
}

#[test]
fn two_boards_that_could_be_one_converter_are_refused() {
    check(&rig(r#"twin = { type = "ad5755", iio.label = "inlet" }"#, &[])).exits(2).says("could be the same ad5755");
}

#[test]
fn a_pull_that_would_energise_a_relay_at_boot_is_a_warning() {
    for (channel, advice) in [
        ("hat.GPIO26", Some("gpio=26=op,dh")),
        ("hat.GPIO5", None),
        ("pi.GPIO5", Some("gpio=5=op,dl")),
        ("pi.GPIO26", None),
    ] {
        let bench = rig(r#"hat = { type = "waveshare-rpi-relay-b" }"#, &[("relays.relay6", channel)]);
        let outcome = check(&bench);
        match advice {
            Some(advice) => {
                outcome.exits(0).says(advice).says(&place_of(&bench, channel));
            }
            None => assert!(!format!("{:?}", outcome.exits(0)).contains("at boot")),
        }
    }
}
