"""Routes the wires between symbols and buses."""
