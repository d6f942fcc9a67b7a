"""From long runs to measures with intervals."""
