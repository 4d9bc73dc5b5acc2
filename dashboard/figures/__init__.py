"""Results drawn as Plotly figures. Plain dicts, since building Plotly's objects takes longer than solving."""
