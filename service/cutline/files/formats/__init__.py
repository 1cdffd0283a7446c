"""From bytes to a grid of cells: text, workbooks, Parquet, SAS and archives."""
