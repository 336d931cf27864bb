"""The manual in the program: the users' pages of docs/, in a searchable viewer."""
