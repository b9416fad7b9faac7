"""What the notebooks need to be a book: explorers, set-up and the Sphinx extension."""
