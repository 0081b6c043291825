"""Plants, products, service and objectives: reduced to one leg where that is exact, and else priced."""
