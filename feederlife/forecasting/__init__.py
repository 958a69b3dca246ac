"""Failure forecasts and their backtests."""
