"""One module for each kind of claim. `claims/registry.py` lists them."""
