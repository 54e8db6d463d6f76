"""R's saved objects, parsed without R."""
