"""Orders, fills and positions as files for a spreadsheet."""
