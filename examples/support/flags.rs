//! Parsers for the flags that examples share.

use std::time::Duration;

/// A year, which keeps every deadline within the range of the clock.
const MOST_SECONDS: f64 = 365.0 * 24.0 * 3600.0;

/// The value of `--seconds`.
pub(crate) fn seconds(text: &str) -> Result<Duration, String> {
    match text.trim().parse::<f64>() {
        Ok(seconds) if seconds > MOST_SECONDS => Err("the longest run is one year".into()),
        Ok(seconds) if seconds > 0.0 => Ok(Duration::from_secs_f64(seconds)),
        _ => Err("expected a number of seconds above 0, such as 2.5".into()),
    }
}
