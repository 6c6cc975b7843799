"""The reports of comparisons and studies: figures, tables, plots and the document."""
