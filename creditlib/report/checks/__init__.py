"""One finding for each question, in the same words in all three reports."""
