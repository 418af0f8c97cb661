//! The few shapes that pictures are made of. All text passes through [`escape`] on its way in.

use unicode_width::UnicodeWidthChar;

use crate::base::picture::When;
use crate::base::printable;

/// The height of a line of text.
pub(super) const LINE: i32 = 22;
/// Stands for every atom that is never mentioned, so a variable can have it only while it is open.
pub(in crate::views) const OPEN: u32 = u32::MAX;

/// The style of every picture, standing alone or in the page.
pub(in crate::views) const STYLE: &str = include_str!("picture.css");

/// How one alternative is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::views) enum Mark {
    Live,
    /// Grey and struck out.
    Gone,
    Hidden,
    /// The page decides at each moment.
    Deferred,
}

/// The state in which a picture is drawn.
pub(in crate::views) trait Look {
    fn mark(&self, when: &[When]) -> Mark;

    /// The atoms to show for a value variable, with [`OPEN`] for `_`.
    fn atoms(&self, var: u32) -> Vec<(u32, String)>;
}

/// Markup that fills a rectangle from the origin.
#[derive(Default)]
pub(in crate::views) struct Block {
    pub width: i32,
    pub height: i32,
    pub markup: String,
}

/// Text for XML, with control characters spelt out.
pub(in crate::views) fn escape(text: &str) -> String {
    let mut escaped = String::new();
    for c in printable(text).chars() {
        match c {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            '\u{fffe}' | '\u{ffff}' => escaped.extend(c.escape_unicode()),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// The width of text at 14 pixels in the widest of the usual sans-serif fonts, near enough.
fn measure(text: &str) -> i32 {
    let tenths = |c: char| match c {
        'i' | 'j' | 'l' | 'I' | 'J' | '.' | ',' | ':' | ';' | '\'' | '|' | ' ' => 45,
        'f' | 'r' | 't' | '(' | ')' | '[' | ']' | '-' | '/' | '\\' | '!' => 56,
        'm' | 'w' | 'M' | 'W' | '@' | '%' | '⋈' => 138,
        '+' | '−' | '<' | '>' | '=' | '&' | '#' | '^' | '~' => 118,
        _ if c.is_uppercase() => 102,
        _ => 89 * c.width().unwrap_or(1) as i32,
    };
    (printable(text).chars().map(tenths).sum::<i32>() + 9) / 10
}

impl Block {
    pub(super) fn sized(width: i32, height: i32) -> Self {
        Self {
            width,
            height,
            markup: String::new(),
        }
    }

    /// One line of text, of which a very long one is cut. It is centred, so that an error in its
    /// width is shared.
    pub(super) fn text(text: &str, class: &str) -> Self {
        const LONGEST: usize = 120;
        let cut = text
            .char_indices()
            .nth(LONGEST)
            .map(|(at, _)| format!("{}…", &text[..at]));
        let text = cut.as_deref().unwrap_or(text);
        let width = measure(text) + 4;
        let class = if class.is_empty() {
            String::new()
        } else {
            format!(" class=\"{class}\"")
        };
        let (middle, text) = (width / 2, escape(text));
        Self {
            markup: format!("<text{class} x=\"{middle}\" y=\"16\">{text}</text>"),
            ..Self::sized(width, LINE)
        }
    }

    pub(super) fn place(&mut self, x: i32, y: i32, block: &Self) {
        self.markup += &format!("<g transform=\"translate({x} {y})\">{}</g>\n", block.markup);
    }

    pub(super) fn path(&mut self, class: &str, path: &str) {
        self.markup += &format!("<path class=\"{class}\" d=\"{path}\"/>");
    }

    /// Blocks side by side, centred on one line.
    pub(super) fn row(blocks: &[Self], gap: i32) -> Self {
        let tallest = blocks.iter().map(|block| block.height).max();
        let mut row = Self::sized(-gap, tallest.unwrap_or(LINE));
        for block in blocks {
            row.place(row.width + gap, (row.height - block.height) / 2, block);
            row.width += gap + block.width;
        }
        row.width = row.width.max(0);
        row
    }

    /// Blocks one above the other, flush left or centred.
    pub(super) fn column(blocks: &[Self], gap: i32, is_centred: bool) -> Self {
        let widest = blocks.iter().map(|block| block.width).max();
        let mut column = Self::sized(widest.unwrap_or(0), -gap);
        for block in blocks {
            let spare = column.width - block.width;
            let x = if is_centred { spare / 2 } else { 0 };
            column.place(x, column.height + gap, block);
            column.height += gap + block.height;
        }
        column.height = column.height.max(0);
        column
    }

    /// The block between two brackets. `bracket` draws the left one for a height, within 8 pixels.
    pub(super) fn fenced(&self, bracket: fn(i32) -> String) -> Self {
        let mut fenced = Self::sized(self.width + 22, self.height.max(LINE) + 4);
        let (width, path) = (fenced.width, bracket(fenced.height));
        fenced.path("fence", &path);
        fenced.markup += &format!(
            "<path class=\"fence\" transform=\"matrix(-1 0 0 1 {width} 0)\" d=\"{path}\"/>"
        );
        fenced.place(11, 2, self);
        fenced
    }

    /// The block as something that stands or goes with `when`. In the page, its whole area can be
    /// clicked.
    pub(super) fn marked(self, mark: Mark, when: &[When]) -> Self {
        let markup = match mark {
            Mark::Gone => format!("<g class=\"gone\">{}</g>", self.markup),
            Mark::Deferred if !when.is_empty() => {
                let tests: Vec<_> = when.iter().map(|when| (when.var, &when.values)).collect();
                let (width, height, markup) = (self.width, self.height, &self.markup);
                let area = format!(
                    "<rect class=\"area\" width=\"{width}\" height=\"{height}\" rx=\"4\"/>"
                );
                let area = if width > 0 { &*area } else { "" };
                let tests = serde_json::json!(tests);
                format!("<g data-when=\"{tests}\">{area}{markup}</g>")
            }
            _ => return self,
        };
        Self { markup, ..self }
    }

    /// The block as an `<svg>` element, with a margin. `before` is markup to put first.
    pub(in crate::views) fn element(&self, title: &str, before: &str) -> String {
        let (width, height, title) = (self.width + 24, self.height + 24, escape(title));
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"picture\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" aria-label=\"{title}\">\n{before}\
             <g transform=\"translate(12 12)\">\n{}</g>\n</svg>\n",
            self.markup
        )
    }
}

pub(super) fn square(height: i32) -> String {
    format!("M7 1H2V{}H7", height - 1)
}

pub(super) fn angle(height: i32) -> String {
    format!("M8 2L2 {}L8 {}", height / 2, height - 2)
}

pub(super) fn brace(height: i32) -> String {
    let (middle, bottom) = (height / 2, height - 1);
    format!(
        "M9 1Q5 1 5 6V{}Q5 {middle} 1 {middle}Q5 {middle} 5 {}V{}Q5 {bottom} 9 {bottom}",
        middle - 5,
        middle + 5,
        bottom - 5
    )
}
