"""One module for each question that a user can ask. Each returns a `Study`."""
