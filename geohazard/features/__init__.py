"""One folder for each thing that the product does. `app/features.py` lists them in order."""
