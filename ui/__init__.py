"""The dock, its map tools and the layer styles."""
