"""Results as terminal tables, CSV, JSON, Markdown, LaTeX and figures."""
