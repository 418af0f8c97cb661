//! The flags that adjust the library's limits.

use covary::Limits;

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
#[group(id = "limits")]
pub struct Args {
    /// Bytes in a file that is read whole, or in one line of a stream
    #[arg(long = "max-file-bytes", global = true, value_name = "N", default_value_t = Limits::default().file_bytes)]
    file_bytes: usize,
    /// Depth of brackets, and of categories that a feature grammar builds
    #[arg(long = "max-nesting", global = true, value_name = "N", default_value_t = Limits::default().nesting)]
    nesting: usize,
    /// Words in a sentence
    #[arg(long = "max-sentence-words", global = true, value_name = "N", default_value_t = Limits::default().sentence_words)]
    sentence_words: usize,
    /// Items or steps that a parser may spend on a sentence
    #[arg(long = "max-chart-items", global = true, value_name = "N", default_value_t = Limits::default().chart_items)]
    chart_items: usize,
    /// Steps that counting may spend on one independent part
    #[arg(long = "max-counting-steps", global = true, value_name = "N", default_value_t = Limits::default().counting_steps)]
    counting_steps: usize,
}

impl From<Args> for Limits {
    fn from(args: Args) -> Self {
        let mut limits = Self::default();
        limits.file_bytes = args.file_bytes;
        limits.nesting = args.nesting;
        limits.sentence_words = args.sentence_words;
        limits.chart_items = args.chart_items;
        limits.counting_steps = args.counting_steps;
        limits
    }
}
