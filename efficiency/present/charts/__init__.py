"""Results in, Plotly figures out; shared by the pages and the report."""
