"""Several people on one database: what each may do, what each has done, and the part of it that the field sees."""
