"""The sentences for each check that several reports make."""
