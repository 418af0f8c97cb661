//! Disambiguates a stream: parses each sentence, and writes it back without the analyses that it
//! does not need.
//!
//! The fusion parser and the store find each analysis's probability mass. `ruling` turns masses
//! into removals, and `write` edits the bytes.
//!
//! **Invariant.** The output is the input with whole analyses taken out, unless an option asks for
//! more. Every word keeps at least one.

mod casing;
mod options;
mod ruling;
mod write;

use std::io::{BufWriter, Read, Write};

pub use options::{FilterOptions, FilterSummary, Keep};
use ruling::Judge;
use write::Editor;

use crate::base::{ErrorKind, Finding, Result};
use crate::corpus::stream::Sentences;
use crate::grammar::Grammar;
use crate::shared_trees::parser::Unmatched;

impl Grammar {
    /// Copies an Apertium or CG-3 stream from `input` to `output`, leaving out the analyses that
    /// the grammar rules out or finds unlikely. It works a sentence at a time in bounded memory,
    /// and buffers both ends itself.
    ///
    /// A sentence that passes one of the [`Limits`](crate::Limits) is copied as it is, and `report`
    /// gets an error with its place. `report` also gets a warning for each line that looks like a
    /// broken word.
    ///
    /// ```
    /// use covary::{FilterOptions, Grammar};
    ///
    /// let input = "^une/un<prn><tn><f><sg>/un<det><ind><f><sg>$ \
    ///              ^tour/tour<n><m><sg>/tour<n><f><sg>$";
    /// let mut output = Vec::new();
    /// let french = Grammar::load("french")?;
    /// french.filter(input.as_bytes(), &mut output, FilterOptions::default(), |_| {})?;
    /// assert_eq!(output, b"^une/un<det><ind><f><sg>$ ^tour/tour<n><f><sg>$");
    /// # Ok::<(), covary::Error>(())
    /// ```
    ///
    /// # Errors
    /// If the grammar is not a `.uqt` one, the threshold is not between 0 and 1, or reading or
    /// writing fails. If the stream is cut short or malformed, the error has its place, and all
    /// that came before it has been written. So it has after an [interruption](Self::interrupt_on).
    pub fn filter(
        &self,
        input: impl Read,
        output: impl Write,
        options: FilterOptions,
        report: impl FnMut(Finding),
    ) -> Result<FilterSummary> {
        self.run_filter(input, output, options, report, None)
    }

    /// Does what [`filter`](Self::filter) does, and also lists the `remove`, `select` and `prefer`
    /// rules whose conditions no words of the stream could meet, each after its line's number.
    ///
    /// ```
    /// use covary::{FilterOptions, Grammar, Notation};
    ///
    /// let grammar = Grammar::from_text("remove <v> if -1 <dett>", Notation::Uqt)?;
    /// let input = "^la/le<det>$ ^porte/porte<n>/porter<v>$".as_bytes();
    /// let options = FilterOptions::default();
    /// let (_, unmatched) = grammar.filter_with_unmatched(input, Vec::new(), options, |_| {})?;
    /// assert_eq!(unmatched, ["line 1: remove <v> if -1 <dett>"]);
    /// # Ok::<(), covary::Error>(())
    /// ```
    ///
    /// # Errors
    /// As for `filter`.
    pub fn filter_with_unmatched(
        &self,
        input: impl Read,
        output: impl Write,
        options: FilterOptions,
        report: impl FnMut(Finding),
    ) -> Result<(FilterSummary, Vec<String>)> {
        let fusion = self.fusion()?;
        let mut unmatched = Unmatched::new(&fusion);
        let summary = self.run_filter(input, output, options, report, Some(&mut unmatched))?;
        Ok((summary, unmatched.citations()))
    }

    fn run_filter(
        &self,
        input: impl Read,
        output: impl Write,
        options: FilterOptions,
        mut report: impl FnMut(Finding),
        mut unmatched: Option<&mut Unmatched<'_>>,
    ) -> Result<FilterSummary> {
        let fusion = self.fusion()?;
        let mut judge = Judge::new(&fusion, options)?;
        let mut editor = Editor::new(&fusion, options);
        let mut sentences = Sentences::new(self, input, options.format, options.null_flush)?;
        let mut output = BufWriter::with_capacity(64 << 10, output);
        let mut summary = FilterSummary::default();
        let outcome = loop {
            let stretch = match sentences.next_stretch() {
                Ok(Some(stretch)) => stretch,
                Ok(None) => break Ok(summary),
                Err(error) => break Err(error),
            };
            let sentence = &stretch.sentence;
            if let Some(unmatched) = &mut unmatched
                && let Ok(entries) = sentence.entries()
            {
                unmatched.see(&entries);
            }
            let rulings = match judge.rulings(sentence) {
                Ok(rulings) => rulings,
                Err(error) if error.kind() == ErrorKind::Interrupted => break Err(error),
                Err(limit) => {
                    summary.passed_over += 1;
                    report(Finding::error(sentence.blame(limit)));
                    &[]
                }
            };
            let edited = editor.edit(sentence, rulings, sentences.is_apertium(), &mut summary);
            sentences.encoding().write(edited, &mut output)?;
            if stretch.must_flush {
                output.flush()?;
            }
            if let Some(warning) = stretch.warning {
                report(Finding::warning(warning));
            }
        };
        output.flush()?;
        outcome
    }
}
