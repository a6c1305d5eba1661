"""What is compared: a case, an observable, its cells, and values on them."""
