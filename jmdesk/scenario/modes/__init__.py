"""What a scenario may have or lack: a plant, shutdowns and patching. Switching, and what then counts."""
