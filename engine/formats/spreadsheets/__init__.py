"""Number formats, and what calamine does not give of XLS, XLSB and ODS: error cells and each cell's format."""
