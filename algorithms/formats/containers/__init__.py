"""File types that many products come in: GDAL rasters, netCDF, JSON, XML and ODL."""
