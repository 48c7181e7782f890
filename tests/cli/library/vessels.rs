use super::{all_near, block, follows, highest, lowest, near, picture, series};

const OUTLETS: [&str; 2] = ["ProductOutlet", "MediumOutlet"];

#[test]
fn a_tank_keeps_the_balance_of_its_six_flows_at_any_step_length() {
    let inputs = "Inflow1 := 0.001, Inflow2 := 0.002, Inflow3 := 0.004, Outflow1 := 0.0001, Outflow2 := 0.0002, \
                  Outflow3 := 0.0004, Area := 50.0, Capacity := 1000.0, Initial := 500.0";
    for (step, seconds) in [("1 ms", 0.001), ("10 s", 10.0)] {
        let [volume, level] = block("LiquidTank", inputs).step(step).outputs(5000, ["Volume", "Level"]);
        follows(&volume, seconds, 1e-4, |t| 500.0 + 0.0063 * t);
        follows(&level, seconds, 1e-5, |t| (500.0 + 0.0063 * t) / 50.0);
    }
}

#[test]
fn a_tank_is_held_between_empty_and_full() {
    // Each flow is below zero while the other runs, and so counts as none.
    let flow = series(&[0.75, 0.75, 0.75, -0.5, -9.0, 0.25]);
    let [volume, full, empty] = block("LiquidTank", &format!("Inflow1 := {flow}, Outflow1 := -{flow}"))
        .step("1 s")
        .outputs(6, ["Volume", "IsFull", "IsEmpty"]);
    assert_eq!(volume, [0.75, 1.0, 1.0, 0.5, 0.0, 0.25]);
    assert_eq!([picture(&full), picture(&empty)], ["_##___", "____#_"]);
}

#[test]
fn a_tank_with_a_table_takes_its_level_and_capacity_from_it() {
    let [volume, level] = block("LiquidTank", "Inflow1 := 1.0, Table := Points")
        .table(&[(0.0, 0.0), (2.0, 1.0), (4.0, 1.5)])
        .step("1 s")
        .outputs(5, ["Volume", "Level"]);
    assert_eq!(volume, [1.0, 2.0, 3.0, 4.0, 4.0]);
    assert_eq!(level, [0.5, 1.0, 1.25, 1.5, 1.5]);
}

#[test]
fn the_heat_exchanger_gives_its_check_values_on_a_step_of_100_ms_or_a_multiple() {
    for (step, in_ten_seconds) in [("100 ms", 100), ("1 s", 10), ("10 s", 1)] {
        let [product, medium] = block("HeatExchanger", "").step(step).outputs(60 * in_ten_seconds, OUTLETS);
        for (tens, expected) in [(1, [37.341, 59.167]), (6, [50.726, 64.579]), (60, [53.121, 66.081])] {
            let index = tens * in_ten_seconds - 1;
            all_near(&[product[index], medium[index]], &expected, 5e-4);
        }
    }
}

#[test]
fn the_heat_exchanger_reaches_its_steady_state_on_a_short_step() {
    let inputs = "ProductInitial := 53.1, MediumInitial := 66.1";
    let [product, medium] = block("HeatExchanger", inputs).step("2 ms").outputs(60_000, OUTLETS);
    all_near(&[product[59_999], medium[59_999]], &[53.121, 66.081], 5e-4);
}

#[test]
fn a_heat_exchanger_much_faster_than_the_step_stays_between_its_inlets() {
    let inputs = "ProductVolume := 0.005, MediumVolume := 0.002";
    let [product, medium] = block("HeatExchanger", inputs).step("1 s").outputs(20, OUTLETS);
    assert!(lowest(&product) >= 24.0 && highest(&medium) <= 80.0);
    all_near(&[product[19], medium[19]], &[53.121, 66.081], 5e-4);
    block("HeatExchanger", inputs).step("10 s").stops("the step is too long");
}

#[test]
fn a_heat_exchanger_with_no_flow_shares_out_the_heat_that_it_holds() {
    let [product, medium] =
        block("HeatExchanger", "ProductFlow := 0.0, MediumFlow := -1.0").step("10 ms").outputs(10_000, OUTLETS);
    let (product_capacity, medium_capacity) = (0.5 * 1027.0 * 3.9, 0.2 * 1000.0 * 4.19);
    let mixed = (24.0 * product_capacity + 80.0 * medium_capacity) / (product_capacity + medium_capacity);
    near(product[9999], mixed, 0.01);
    near(medium[9999], product[9999], 1e-3);
}
