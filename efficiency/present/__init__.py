"""Results in; sentences, labels, tables, charts, the report and CSV out."""
