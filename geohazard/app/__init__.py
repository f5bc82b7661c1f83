"""The list of features, and the store and server that are made of them."""
