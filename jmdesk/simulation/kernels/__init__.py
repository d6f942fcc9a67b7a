"""The rules of an asset and of a store, once, and the drivers that call them."""
