"""Which lines of a text or a sheet are a table's names, its rows, and neither."""
