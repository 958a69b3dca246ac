"""The Prefect server: starting one for a run, and `feederlife serve`."""
