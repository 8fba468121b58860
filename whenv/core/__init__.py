"""What everything else stands on: compiling, errors, files, and what a kind of env must supply."""
