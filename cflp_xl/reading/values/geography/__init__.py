"""Where the sites, customers and plants are, and the distances between them."""
