"""The report, put together from the section that each page gives."""
