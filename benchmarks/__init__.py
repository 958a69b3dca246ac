"""Speed as ratios measured side by side, and the calibration study. None of it runs in the tests."""
