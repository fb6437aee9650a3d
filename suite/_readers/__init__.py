"""Reading results and solutions that were made elsewhere."""
