"""From an analysis to one document, and from that to HTML, Markdown, LaTeX and spreadsheets."""
