//! The gas station's plan on each SPI and I2C board.

use crate::support::Workspace;

const WIRING: &str = "wiring/low-cost.toml";
const ON_IT: [&str; 2] = ["--wiring", WIRING];

/// The low-cost rig with other boards in place of its DACs and its relays.
fn rig_of(dac: &str, relays: &str) -> Workspace {
    let bench = Workspace::gas_station();
    bench.write(WIRING, &bench.read(WIRING).replace("gp8302", dac).replace("mcp23017", relays));
    bench
}

fn with_adc(settings: &str) -> Workspace {
    let bench = Workspace::gas_station();
    bench.edit(WIRING, "[board]\n", &format!("[board]\nadc = {{ type = \"ads1115\", settings.{settings} }}\n"));
    bench.edit(WIRING, "channel = \"dac1.out1\"", "channel = \"dac1.out1\"\nmonitor = \"adc.current0\"");
    bench
}

#[test]
fn the_plan_passes_on_the_low_cost_rig() {
    Workspace::gas_station().run(&["--wiring", "low-cost"]).exits(0);
}

#[test]
fn the_plan_passes_on_mcp4725_and_pcf8574_boards() {
    rig_of("mcp4725", "pcf8574").run(&ON_IT).exits(0);
}

#[test]
fn the_plan_passes_with_an_ads1115_as_a_monitor() {
    with_adc("shunt_ohms = 120").run(&ON_IT).exits(0);
}

#[test]
fn the_plan_passes_on_ad5422_boards() {
    let (bench, wiring) = (Workspace::gas_station(), "wiring/reference.toml");
    bench.write(wiring, &bench.read(wiring).replace("\"ad5420\"", "\"ad5422\"")).run(&[]).exits(0);
}

#[test]
fn a_megaind_passes_all_but_the_tests_that_need_a_level_outside_4_to_20_milliamps() {
    let bench = rig_of("sequent-megaind", "mcp23017");
    bench.write(WIRING, &bench.read(WIRING).replace(".out1", ".iout1").replace("relays.relay6", "dac1.od1"));
    bench.edit(WIRING, "pi.GPIO23", "dac1.opto1");
    bench.run(&ON_IT).exits(2);
    bench.run(&["--wiring", WIRING, "--skip-unsupported"]).exits(0);
    let skipped = bench.tests_with("skipped");
    // For each loop: three sweeps, both diagnostic levels, and the over-range trip.
    assert!(skipped.len() == 30 && skipped.iter().all(|(_, why)| why.ends_with("it gives 4 to 20 mA")), "{skipped:?}");
}

#[test]
fn senseless_converter_settings_are_refused() {
    for (settings, complaint) in [
        ("shunt_ohms = 0", "is no shunt"),
        ("shunt_ohms = nan", "is no shunt"),
        ("divider = 0.25", "is no divider"),
        ("divider = inf", "is no divider"),
        ("full_scale_volts = 5", "is no range"),
        ("samples_per_second = 0", "is no sample rate"),
    ] {
        with_adc(settings).command(&["check", "bench.toml", "--wiring", WIRING]).exits(2).says(complaint);
    }
    let bench = rig_of("mcp4725", "pcf8574");
    bench.edit("boards/mcp4725.toml", "output = [0, 25]", "output = [0, inf]");
    bench.command(&["check", "bench.toml", "--wiring", WIRING]).exits(2).says("not a finite range");
}

#[test]
fn what_a_chip_cannot_do_is_a_mistake_in_the_file() {
    let refused = |bench: &Workspace, cause| _ = bench.run(&ON_IT).exits(2).says("low-cost.toml:").says(cause);
    refused(&with_adc("shunt_ohms = 250"), "clips at 16.384 mA");
    let on_trunk = ", i2c.switch = { address = 0x70, channel = 4 }";
    refused(Workspace::gas_station().edit(WIRING, on_trunk, ""), "shares its address");
    let on_switch = "\"mcp23017\", i2c.address = 0x70";
    refused(Workspace::gas_station().edit(WIRING, "\"mcp23017\"", on_switch), "shares its address");

    let volts = "kind = \"analog\"\nstandard = \"1-5 V\"\nrange = [0, 0.6]";
    let two_on_one = |bench: &Workspace, dac: &str| {
        bench.edit("bench.toml", "kind = \"analog\"\nrange = [0, 0.6]", volts);
        for (name, select) in [("spi", 0), ("spi2", 1)] {
            let board = format!("{name} = {{ type = \"ad5422\", spi.device = \"/dev/spidev0.{select}\" }}");
            bench.edit(WIRING, "[board]\n", &format!("[board]\n{board}\n"));
        }
        bench.edit(WIRING, "dac1.out1", "spi.out1").edit(WIRING, "\"dac2.out1\"", dac);
    };
    let bench = Workspace::gas_station();
    two_on_one(&bench, "\"spi.vout1\"");
    refused(&bench, "one output at a time");
    let bench = with_adc("divider = 2");
    two_on_one(&bench, "\"spi2.vout1\"\nmonitor = \"adc.voltage0\"");
    refused(&bench, "pin A0 of `adc` has two wires");
}
