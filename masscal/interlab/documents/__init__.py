"""The reports of comparisons and studies: JSON, tables, plots and the document."""
