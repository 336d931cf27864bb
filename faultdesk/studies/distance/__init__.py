"""What the distance plots show, and the working of the zones."""
