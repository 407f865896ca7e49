"""What the writers of several forms share."""
