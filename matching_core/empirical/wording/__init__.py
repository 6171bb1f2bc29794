"""From results to sentences, which are the same on the page, in the brief and in the terminal."""
