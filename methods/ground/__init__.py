"""Ground filters, and the steps that they are made of."""
