//! A trace as one page that needs nothing else: no network, and no build step.
//!
//! The page gets each history with its wording done, and each picture but a forest already drawn.
//! Its script only looks things up as of a moment. Text from the trace travels as JSON, and enters
//! the page only as text nodes.

mod data;

use super::Trace;
use super::svg::canvas::{STYLE, escape};

/// The modules of the script, each after those that it imports. They become one, without their
/// `import` lines.
const SCRIPTS: [&str; 7] = [
    include_str!("history.js"),
    include_str!("dom.js"),
    include_str!("forest-part.js"),
    include_str!("forest.js"),
    include_str!("why.js"),
    include_str!("panels.js"),
    include_str!("main.js"),
];

impl Trace {
    /// A self-contained HTML page: a timeline to step through, the problem drawn with its
    /// alternatives greying out, and the chain of reasons behind whatever is clicked.
    pub fn html(&self) -> String {
        let script = SCRIPTS
            .iter()
            .flat_map(|module| module.lines())
            .filter(|line| !line.starts_with("import "));
        let warning = |finding: &crate::base::Finding| {
            let line = finding.details().place().map_or(0, |place| place.line());
            format!(
                "<p class=\"warning\">⚠ Line {line}: {}.</p>",
                escape(finding.details().message())
            )
        };
        // One block for each solver, so that only the one on show is parsed.
        let block = |history| {
            let json = serde_json::to_string(&data::Timeline::of(history)).unwrap_or_default();
            let title = escape(&data::title(history));
            format!(
                "<script type=\"application/json\" data-title=\"{title}\">{}</script>\n",
                json.replace('<', "\\u003c")
            )
        };
        let solvers = self
            .solvers
            .iter()
            .filter(|history| !history.steps.is_empty());
        let fillings = [
            [STYLE, include_str!("page.css")].concat(),
            self.findings().iter().map(warning).collect(),
            solvers.map(block).collect(),
            script.collect::<Vec<_>>().join("\n"),
            // Nothing follows the last part.
            String::new(),
        ];
        let parts = include_str!("page.html").split("/*?*/").zip(fillings);
        parts
            .map(|(part, filling)| part.to_owned() + &filling)
            .collect()
    }
}
