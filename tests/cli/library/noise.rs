use std::collections::HashSet;

use super::{block, highest, lowest, near};

const DRAWS: usize = 20_000;

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

fn covariance(a: &[f64], b: &[f64]) -> f64 {
    let (mean_a, mean_b) = (mean(a.iter().copied()), mean(b.iter().copied()));
    mean(a.iter().zip(b).map(|(a, b)| (a - mean_a) * (b - mean_b)))
}

#[test]
fn the_congruential_generator_gives_its_known_values_and_period() {
    let out = block("CongruentialGenerator", "").out(5000);
    assert_eq!(out[..5], [24752.0, 10437.0, 31927.0, 12404.0, 5901.0]);
    assert_eq!((1..2500).find(|&period| out[..2500] == out[period..][..2500]), Some(2325));
}

#[test]
fn the_congruential_generator_does_not_overflow_on_a_large_modulus() {
    // Park and Miller's check of their minimal standard generator.
    let inputs = "Multiplier := 16807, Increment := 0, Modulus := 2147483647, Seed := 1";
    near(block("CongruentialGenerator", inputs).out(10_000)[9999], 1_043_618_065.0, 0.0);
}

#[test]
fn a_random_fraction_is_inside_its_range_and_does_not_repeat() {
    for seed in [0, i32::MAX] {
        let out = block("RandomFraction", &format!("Seed := {seed}")).out(DRAWS);
        assert!(lowest(&out) > 0.0 && highest(&out) < 1.0);
        let pairs: HashSet<_> = out.windows(2).map(|pair| (pair[0].to_bits(), pair[1].to_bits())).collect();
        assert_eq!(pairs.len(), DRAWS - 1);
    }
}

// Each tolerance below is about four standard errors.

#[test]
fn uniform_noise_fills_its_bounds_with_the_right_mean_and_variance() {
    let out = block("UniformNoise", "In := 10.0, Low := -1.0, High := 5.0").out(DRAWS);
    assert!((9.0..9.01).contains(&lowest(&out)) && (14.99..=15.0).contains(&highest(&out)));
    near(mean(out.iter().copied()), 12.0, 0.05);
    near(covariance(&out, &out), 3.0, 0.08);
}

#[test]
fn gaussian_noise_has_the_right_mean_variance_and_tails() {
    let out = block("GaussianNoise", "In := 10.0, Deviation := 2.0").out(DRAWS);
    near(mean(out.iter().copied()), 10.0, 0.06);
    near(covariance(&out, &out), 4.0, 0.16);
    near(mean(out.iter().map(|value| f64::from((value - 10.0).abs() > 4.0))), 0.0455, 0.006);
}

#[test]
fn the_same_seed_gives_the_same_noise_and_the_next_seed_unrelated_noise() {
    for name in ["UniformNoise", "GaussianNoise"] {
        let [first, again, other] = [1, 1, 2].map(|seed| block(name, &format!("Seed := {seed}")).out(DRAWS));
        assert_eq!(first, again);
        let variance = covariance(&first, &first);
        near(covariance(&first, &other) / variance, 0.0, 0.03);
        near(covariance(&first, &first[1..]) / variance, 0.0, 0.03);
    }
}
