"""The one flow that sets pickups, high-sets and multipliers."""
