"""Find and measure the annual rings in a photo of a tree cross-section."""
