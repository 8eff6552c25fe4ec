//! How long a failure is held back before it is believed.
//!
//! A scheduler signals the processes of a job one by one, and the run may be the last. So what looks
//! like a failure may be the start of an interruption.

use std::time::Duration;

/// The wait after a failure that shows no signal. The evaluation may have caught one.
const WAIT: Duration = Duration::from_millis(500);
/// Beyond the first wait, they may take one part in so many of the run's time.
const SHARE: u32 = 20;
/// An evaluation that ends sooner has not had the time to start a process and catch a signal.
const AT_ONCE: Duration = Duration::from_millis(1);

/// Rations the waits, so that a study with many quick failures stays quick.
#[derive(Debug, Default)]
pub struct Doubt {
    /// Waits that overlap count once.
    spent: Duration,
    until: Duration,
}

impl Doubt {
    /// The most by which a signal may reach one process before another. It is the wait after an
    /// evaluation that a signal has ended.
    pub const STAGGER: Duration = Duration::from_secs(1);

    /// The wait after any other [failure](crate::Optimizer::is_failure), which took `duration` and
    /// came `now` on the run's clock.
    pub fn wait(&mut self, now: Duration, duration: Duration) -> Duration {
        if duration < AT_ONCE {
            return Duration::ZERO;
        }
        let cost = (now + WAIT).saturating_sub(self.until).min(WAIT);
        if self.spent + cost <= WAIT + now / SHARE {
            self.spent += cost;
            self.until = self.until.max(now + WAIT);
            WAIT
        } else {
            self.until
                .saturating_sub(now)
                .max(duration / SHARE)
                .min(WAIT)
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_lone_or_costly_failure_waits_in_full_and_quick_ones_take_a_small_share() {
        let (mut doubt, quick) = (Doubt::default(), Duration::from_millis(1));
        let mut now = quick;
        assert_eq!(doubt.wait(now, quick / 2), Duration::ZERO);
        assert_eq!(doubt.wait(now, quick), WAIT);
        now += WAIT;
        assert_eq!(doubt.wait(now, SHARE * WAIT), WAIT);
        for _ in 0..100_000 {
            now += quick + doubt.wait(now, quick);
        }
        assert!(now < 112_000 * quick, "{now:?}");
    }
}
