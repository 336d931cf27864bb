"""What the window adds for unbalanced feeders: colours by phase, and the editor of poles."""
