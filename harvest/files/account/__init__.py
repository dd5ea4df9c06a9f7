"""The account of a reading: what each column was taken as, and warnings about what was or was not used."""
