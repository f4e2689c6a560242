"""The method tried where the truth is known: efficient twins, the Lab, and validation."""
