//! A progress bar, which draws only on a terminal.

use indicatif::{ProgressBar, ProgressStyle};

use crate::error::Result;
use crate::progress::Watch;

const LENGTH: u64 = 1000;

/// Does some work, and shows its progress.
pub(super) fn with_bar<T: Send>(work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let style =
        ProgressStyle::with_template("{msg} {wide_bar} {percent}%").unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::new(LENGTH).with_style(style);
    if bar.is_hidden() {
        return work();
    }
    let shown = bar.clone();
    let watch = Watch::new(move |stage, share| {
        shown.set_message(stage.to_owned());
        shown.set_position((share * LENGTH as f64) as u64);
    });
    let result = watch.run(work);
    bar.finish_and_clear();
    result
}
