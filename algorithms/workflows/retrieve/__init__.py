"""From a product to an enhancement raster."""
