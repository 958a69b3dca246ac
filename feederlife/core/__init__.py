"""What every model shares: grouped arrays, result frames, the window, bounds and Markov chains."""
