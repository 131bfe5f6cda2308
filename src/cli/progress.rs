//! A progress bar, which draws only on a terminal.

use indicatif::{ProgressBar, ProgressStyle};

use crate::progress::Watch;

const LENGTH: u64 = 1000;

/// Runs some work that reports its progress.
pub(super) fn with_bar<T>(work: impl FnOnce(Watch) -> T) -> T {
    let style =
        ProgressStyle::with_template("{msg} {wide_bar} {percent}%").unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(LENGTH).with_style(style);
    let is_hidden = bar.is_hidden();
    let result = work(&|stage, share| {
        if !is_hidden {
            bar.set_message(stage);
            bar.set_position((share * LENGTH as f64) as u64);
        }
    });
    bar.finish_and_clear();
    result
}
