"""GIS layers: as sheets of their fields, and as places, areas and shapes. Their libraries load on first use."""
