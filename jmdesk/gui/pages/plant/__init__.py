"""The Plant page: one life cycle or a plant, and the plant's own inputs."""
