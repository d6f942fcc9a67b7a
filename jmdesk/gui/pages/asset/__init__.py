"""The Asset page: every input but the suppliers, with previews of what they mean."""
