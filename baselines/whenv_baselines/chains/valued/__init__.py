"""Chains chosen by what each slot is worth to each box: `agent` and `clairvoyant` play them."""
