//! Drawing a parse as text, with a row for each word.

use unicode_width::UnicodeWidthStr;

/// For each word its number, `gap`, its text and its caption, in columns. A text of more than
/// `widest` columns pushes only its own caption aside.
pub(crate) fn word_rows(words: &[(String, String)], gap: &str, widest: usize) -> Vec<String> {
    let digits = words.len().saturating_sub(1).to_string().len();
    let widths = words.iter().map(|(text, _)| text.width());
    let width = widths.filter(|&width| width <= widest).max().unwrap_or(0);
    let row = |(word, (text, caption)): (usize, &(String, String))| {
        let padding = " ".repeat(width.saturating_sub(text.width()));
        format!("w{word:<digits$}{gap}{text}{padding}  {caption}")
    };
    words.iter().enumerate().map(row).collect()
}

/// Trees that grow to the right, with dots from each leaf to its word's row. Leaf `i` is word `i`,
/// and an only daughter shares its mother's line.
pub(crate) fn draw_tree<'a>(
    roots: &[usize],
    label: impl Fn(usize) -> String,
    daughters: impl Fn(usize) -> &'a [usize],
    word_rows: &[String],
) -> String {
    // Each line, with the word that ends it if one does.
    let mut lines: Vec<(String, Option<usize>)> = Vec::new();
    let unindented = |&root| (root, String::new(), String::new());
    let mut stack: Vec<_> = roots.iter().rev().map(unindented).collect();
    while let Some((mut node, mut line, mut indent)) = stack.pop() {
        while let &[only] = daughters(node) {
            let step = format!("{} ─ ", label(node));
            indent += &" ".repeat(step.width());
            line += &step;
            node = only;
        }
        let word = daughters(node).is_empty().then_some(node);
        lines.push((line + &label(node), word));
        let mut strokes = ["└─ ", "   "];
        for &daughter in daughters(node).iter().rev() {
            let [branch, below] = strokes.map(|stroke| format!("{indent}{stroke}"));
            stack.push((daughter, branch, below));
            strokes = ["├─ ", "│  "];
        }
    }
    let leaves = lines.iter().filter(|(_, word)| word.is_some());
    let width = leaves.map(|(line, _)| line.width()).max().unwrap_or(0);
    let finish = |(line, word): (String, Option<usize>)| {
        let Some(word) = word else { return line };
        let dots = "·".repeat(width + 2 - line.width());
        format!("{line} {dots} {}", word_rows[word].trim_end())
    };
    lines.into_iter().map(finish).collect::<Vec<_>>().join("\n")
}
