"""Running a benchmark: every policy on the same instances, beside a reference and a lower bound."""
