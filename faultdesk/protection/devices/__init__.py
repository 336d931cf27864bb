"""What a device measures, and how long it takes to operate."""
