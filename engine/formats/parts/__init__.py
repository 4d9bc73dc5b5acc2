"""Parts lists, as CSV or XLSX."""
