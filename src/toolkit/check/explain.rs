//! `dckit explain`: a code's section of docs/findings.md.

const FINDINGS: &str = include_str!("../../../docs/findings.md");

fn sections() -> impl Iterator<Item = &'static str> {
    FINDINGS.split("\n## ").skip(1)
}

/// Reads a code in any of its spellings, such as `DC002`, `dc2` or `2`.
pub fn code(text: &str) -> Result<String, String> {
    let id = text
        .trim_start_matches(['D', 'C', 'd', 'c'])
        .parse::<u8>()
        .map(|number| format!("DC{number:03}"));
    id.ok()
        .filter(|id| sections().any(|section| section.starts_with(id)))
        .ok_or_else(|| "expected a code such as DC002; `dckit explain` lists them".to_owned())
}

/// What a code's heading says after the code.
pub fn title(code: &str) -> &'static str {
    let heading = sections().find_map(|section| section.lines().next()?.strip_prefix(code));
    heading.unwrap_or_default().trim_start_matches([':', ' '])
}

/// The first paragraph of a code's section.
pub fn summary(code: &str) -> &'static str {
    let section = sections().find(|section| section.starts_with(code));
    section.and_then(|section| section.split("\n\n").nth(1)).unwrap_or_default()
}

/// With no code, a line for each.
pub fn explain(code: Option<&str>) -> String {
    let Some(code) = code else {
        return sections()
            .filter_map(|section| Some(format!("{}\n", section.lines().next()?)))
            .collect();
    };
    let lines = sections().filter(|section| section.starts_with(code)).flat_map(str::lines);
    lines.filter(|line| !line.starts_with("```")).map(|line| format!("{line}\n")).collect()
}
