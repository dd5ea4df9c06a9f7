"""The exact deliveries where downgrades or targets tie the products together."""
