//! Packs the most value into a bag that holds a weight of 50.

fn main() -> snga::Result<()> {
    let weights = [12, 7, 11, 8, 9, 6, 14, 5, 10, 13, 4, 15, 3, 16, 9, 7];
    let values = [24, 13, 23, 15, 16, 11, 30, 8, 22, 25, 9, 27, 4, 35, 20, 12];
    let best = snga::maximize(snga::Space::bits(weights.len())?, 1000, |point| {
        let total = |of: [u16; 16]| point.x().iter().zip(of).map(|(x, item)| x * item).sum();
        let (weight, value): (u16, u16) = (total(weights), total(values));
        f64::from(value) - 5.0 * f64::from(weight.saturating_sub(50))
    })?;
    println!("value {} from {}", best.value, best.point);
    Ok(())
}
