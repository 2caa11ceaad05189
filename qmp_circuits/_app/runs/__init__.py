"""From one pursuit to a whole file: frames, batches, and saving and resuming them."""
