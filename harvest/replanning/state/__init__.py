"""Where the wood, the yards, the orders and the crews stand on a morning, worked out from the facts."""
