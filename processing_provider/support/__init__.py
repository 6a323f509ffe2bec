"""What the algorithm modules share."""
