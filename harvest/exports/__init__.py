"""Plans and scenarios out: folders, workbooks, printable pages and GeoJSON."""
