"""What planners call things, in English, Portuguese and Spanish: tables, columns and units."""
