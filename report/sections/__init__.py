"""One module per section of the HTML report."""
