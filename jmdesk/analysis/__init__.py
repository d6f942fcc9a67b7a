"""Questions about a policy: what it saves, what it depends on, and what to do today."""
