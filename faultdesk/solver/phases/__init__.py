"""The network phase by phase, for unbalanced studies. Values are per unit on 100 MVA, at their true angles."""
