"""Pictures of a layout: as text, as quantikz, and through Matplotlib."""
