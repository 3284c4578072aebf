//! One finding in the style of rustc, with its source.

use adcl_run::source::{self, Excerpt};
use annotate_snippets::{AnnotationKind, Group, Level, Origin, Padding, Renderer, Snippet};

use super::reporter::Reporter;
use super::wording;
use crate::console::escape_controls;
use crate::finding::{Finding, Severity};

/// A panic's message can be of any length. The other formats have all of it.
const MAX_CAUSE_LENGTH: usize = 1000;

pub fn render(finding: &Finding, severity: Severity, reporter: &Reporter) -> String {
    let level = match severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Note => Level::NOTE,
    };
    let title = level
        .primary_title(wording::headline(finding))
        .id(wording::code(finding.verdict()));
    let cause = shortened(&escape_controls(wording::cause(finding.verdict())));
    let location = finding.focus();
    let path = escape_controls(&source::relative(&location.file, &reporter.run.root)).into_owned();
    let mut notes = wording::notes(finding, reporter);

    let mut group = Group::with_title(title);
    if let Some(Excerpt { text, range }) = Excerpt::read(location) {
        let (label, more) = cause.split_once('\n').unwrap_or((&cause, ""));
        let annotation = AnnotationKind::Primary.span(range).label(label);
        let snippet = Snippet::source(text)
            .line_start(location.start.line)
            .path(path);
        group = group.element(snippet.annotation(annotation));
        if !more.is_empty() {
            notes.insert(0, ("note", more.to_owned()));
        }
    } else {
        let origin = Origin::path(path).line(location.start.line);
        group = group
            .element(origin.char_column(location.start.column))
            .element(Padding);
        notes.insert(0, ("cause", cause.clone()));
    }
    let note = |(word, text): wording::Note| {
        Level::NOTE
            .with_name(word)
            .message(escape_controls(&text).into_owned())
    };
    Renderer::styled().render(&[group.elements(notes.into_iter().map(note))])
}

fn shortened(text: &str) -> String {
    match text.char_indices().nth(MAX_CAUSE_LENGTH) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.to_owned(),
    }
}
