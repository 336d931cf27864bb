"""Charts made of drawing primitives, so that they need no Qt and stay vectors in every output."""
