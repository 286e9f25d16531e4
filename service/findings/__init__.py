"""What rules find, followed from one check to the next."""
