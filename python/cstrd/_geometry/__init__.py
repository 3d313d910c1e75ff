"""Rays, polygons, boxes, the rasteriser, and widths along rays."""
