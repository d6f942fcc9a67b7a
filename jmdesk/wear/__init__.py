"""The wear law: its draws, its tails and the lives that it gives."""
