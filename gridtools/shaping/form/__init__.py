"""Form-finding: from a boundary and its supports to a shell that carries its own weight in compression."""
