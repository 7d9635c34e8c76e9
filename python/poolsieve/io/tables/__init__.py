"""Any file as rows of cells, and finding a table in them."""
