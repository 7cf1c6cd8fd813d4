"""How agents move, and the hazards that follow from where they are: one class for each way of travelling."""
