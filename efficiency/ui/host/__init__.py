"""What all visitors of one server share, and what each may ask of it."""
