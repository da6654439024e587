"""matplotlib and pyvista drawings. Imported only when a report is drawn."""
