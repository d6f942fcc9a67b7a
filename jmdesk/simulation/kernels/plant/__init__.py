"""The driver for many assets that share a store. The steps are numbered as in docs/plant.md."""
