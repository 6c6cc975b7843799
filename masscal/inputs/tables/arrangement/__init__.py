"""How laboratories arrange a table: stacked headers, merged cells, remarks, and one sheet a weight."""
