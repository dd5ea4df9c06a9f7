"""The stock network, on which the cold part of the search prices its moves."""
