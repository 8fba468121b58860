"""Forecasting how soon each box is wanted, as the methods `evolution` and `forecaster` do."""
