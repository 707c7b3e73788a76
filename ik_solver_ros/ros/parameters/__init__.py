"""The node's parameters: their table, declaring them, and the library objects they describe."""
