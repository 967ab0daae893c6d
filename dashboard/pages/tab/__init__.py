"""What the browser's tab does by itself: it keeps the visit, the table and the connection."""
