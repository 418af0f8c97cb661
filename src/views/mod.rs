//! Views of traces and pictures: text, SVG, a page, and an independent checker.
