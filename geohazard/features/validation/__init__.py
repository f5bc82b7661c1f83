"""Checking the grades against engineers' own and against outcomes, and fitting the weights to them."""
